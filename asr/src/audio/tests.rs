//! The files are written by ffmpeg, so that the reader is checked against another implementation.

use std::f32::consts::TAU;
use std::process::Command;
use std::time::Duration;

use super::*;

const LIMIT: Duration = Duration::from_secs(600);
const RATE: usize = SAMPLE_RATE as usize;

/// Two seconds of a rising tone in four syllables, the last of which runs to the very end.
fn voice() -> Vec<f32> {
    let sample = |n: usize| {
        let t = n as f32 / RATE as f32;
        let level = if t % 0.5 > 0.15 { 0.4 } else { 0.0 };
        level * (TAU * (400.0 * t + 150.0 * t * t)).sin()
    };
    (0..2 * RATE).map(sample).collect()
}

/// [`voice`] as ffmpeg writes it with `options`.
fn written(name: &str, options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("voice.wav"), encode_wav(&voice())).unwrap();
    let ffmpeg = Command::new("ffmpeg")
        .current_dir(&folder)
        .args(["-v", "error", "-i", "voice.wav"])
        .args(options.split_whitespace())
        .arg(name)
        .status();
    assert!(ffmpeg.expect("ffmpeg is installed").success(), "{name} {options}");
    std::fs::read(folder.path().join(name)).unwrap()
}

/// The best correlation of `samples` with [`voice`], allowing for a codec's delay.
fn likeness(samples: &[f32], most_delay: usize) -> f32 {
    let voice = voice();
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let start = RATE / 10..RATE / 2;
    let fit = |delay: &usize| dot(&voice[start.clone()], &samples[start.start + delay..]).abs();
    let delay = (0..=most_delay).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap();
    let samples = &samples[delay..];
    dot(&voice, samples).abs() / (dot(&voice, &voice) * dot(samples, samples)).sqrt()
}

fn assert_is_voice(bytes: Vec<u8>, what: &str) {
    let samples = decode_clip(bytes, LIMIT).unwrap_or_else(|error| panic!("{what}: {error}"));
    let likeness = likeness(&samples, RATE / 5);
    assert!(likeness > 0.95, "{what}: likeness {likeness}");
    assert!(samples.len() >= 2 * RATE - 2, "{what}: lost its end at {}", samples.len());
}

fn refusal(bytes: &[u8]) -> String {
    decode_clip(bytes.to_vec(), LIMIT).unwrap_err().to_string()
}

#[test]
fn every_kind_of_wav_is_read() {
    for options in [
        "-c:a pcm_u8 -ar 8000",
        "-c:a pcm_s24le -ar 44100 -ac 2",
        "-c:a pcm_s32le -ar 96000 -ac 6",
        "-c:a pcm_f32le -ar 11025",
        "-c:a pcm_f64le -ar 22051",
        "-c:a pcm_mulaw -ar 8000",
        "-c:a pcm_alaw -ar 8000 -ac 2",
        "-c:a adpcm_ima_wav -ar 8000",
        "-c:a adpcm_ima_wav -ac 2",
        "-c:a adpcm_ms",
        "-c:a gsm_ms -ar 8000",
        "-c:a libmp3lame",
        "-rf64 always -write_bext 1",
    ] {
        assert_is_voice(written("out.wav", options), options);
    }
}

#[test]
fn compressed_formats_are_read() {
    for (name, options) in [
        ("out.flac", "-ar 48000 -ac 2"),
        ("out.mp3", "-ar 8000 -b:a 16k"),
        ("out.m4a", "-ar 8000"),
        ("out.aac", ""),
        ("out.ogg", "-c:a libvorbis"),
        ("out.opus", "-application voip -b:a 16k"),
        ("out.webm", "-ac 2"),
    ] {
        assert_is_voice(written(name, options), name);
    }
}

#[test]
fn files_joined_end_to_end_are_read_to_the_end() {
    for name in ["out.mp3", "out.ogg"] {
        let part = |options| written(name, &format!("-write_xing 0 {options}"));
        let joined = [part("-ar 22050"), part("-ar 16000 -ac 2")].concat();
        let seconds = decode_clip(joined, LIMIT).unwrap().len() as f32 / RATE as f32;
        assert!((3.95..4.4).contains(&seconds), "{name}: {seconds} s");
    }
}

#[test]
fn a_wrong_length_in_the_header_loses_nothing() {
    for stated in [0, 1_000, 0x7FFF_FFFF, u32::MAX] {
        let mut file = encode_wav(&voice());
        file[4..8].copy_from_slice(&stated.to_le_bytes());
        file[40..44].copy_from_slice(&stated.to_le_bytes());
        file.push(0x55);
        assert_is_voice(file, &format!("stated length {stated}"));
    }
}

#[test]
fn tags_after_the_samples_are_not_played() {
    let file = [encode_wav(&voice()), b"LIST\xC8\0\0\0".to_vec(), vec![b'x'; 200]].concat();
    assert_eq!(decode_clip(file, LIMIT).unwrap().len(), 2 * RATE);
}

#[test]
fn a_big_endian_wav_is_read() {
    let mut file = encode_wav(&voice());
    file[3] = b'X';
    let pairs = [20, 22, 32, 34].into_iter().chain((44..file.len()).step_by(2));
    pairs.for_each(|at| file[at..at + 2].reverse());
    [4, 16, 24, 28, 40].into_iter().for_each(|at| file[at..at + 4].reverse());
    assert_is_voice(file, "RIFX");
}

#[test]
fn a_file_cut_short_gives_what_it_has() {
    for (name, options) in [("out.wav", "-c:a adpcm_ima_wav"), ("out.mp3", ""), ("out.flac", "")] {
        let mut file = written(name, options);
        file.truncate(file.len() * 9 / 10 + 1);
        let samples = decode_clip(file, LIMIT).unwrap();
        assert!((RATE..2 * RATE).contains(&samples.len()), "{name}: {}", samples.len());
    }
}

#[test]
fn speech_survives_any_wiring_of_two_channels() {
    for channels in ["val(0)|-val(0)", "0|val(0)", "val(0)|random(0)-0.5", "0.3|val(0)/100"] {
        assert_is_voice(written("out.wav", &format!("-af aeval={channels}:c=stereo")), channels);
    }
}

#[test]
fn talkers_on_separate_channels_are_both_kept() {
    let options = r"-af aeval=val(0)*lt(t\,1)|val(0)*gte(t\,1):c=stereo";
    assert_is_voice(written("out.wav", options), "two talkers");
}

#[test]
fn floats_that_are_not_numbers_become_silence() {
    let mut file = written("out.wav", "-c:a pcm_f32le -ar 48000");
    let end = file.len();
    for (back, bad) in [(400, f32::NAN), (40_000, f32::INFINITY), (80_000, f32::MIN)] {
        file[end - back..][..4].copy_from_slice(&bad.to_le_bytes());
    }
    assert_is_voice(file, "NaN");
}

#[test]
fn refusals_name_the_cause() {
    let patched = |at: usize, bytes: &[u8]| {
        let mut file = encode_wav(&voice());
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file
    };
    let noise: Vec<u8> = (0..200_000u64).map(|n| (n.wrapping_pow(5) >> 17) as u8).collect();
    for (file, cause) in [
        (vec![], "empty"),
        (encode_wav(&[]), "no audio"),
        (b"unit,radio_id\n".to_vec(), "not an audio file"),
        (noise, "not an audio file"),
        (encode_wav(&voice())[..30].to_vec(), "cut short"),
        (b"fLaC and no more".to_vec(), "damaged"),
        (patched(20, &[0x22, 0]), "TrueSpeech"),
        (patched(22, &[0, 0]), "0 channels"),
        (patched(24, &[0; 4]), "0 Hz"),
        (b"#!AMR\n".to_vec(), "AMR"),
        (written("out.m4a", "-c:a alac"), "ALAC"),
    ] {
        let refusal = refusal(&file);
        assert!(refusal.contains(cause), "{refusal:?} should name {cause:?}");
    }
}

#[test]
fn a_clip_past_the_limit_is_refused() {
    let error = decode_clip(encode_wav(&voice()), Duration::from_secs(1)).unwrap_err();
    assert!(error.to_string().contains("limit for one clip is 1 s"), "{error}");
}

#[test]
fn a_file_streams_in_chunks_whatever_its_name() {
    let file = tempfile::Builder::new().suffix(".mp3").tempfile().unwrap();
    std::fs::write(&file, encode_wav(&voice())).unwrap();
    let reader = AudioReader::open(&file).unwrap();
    assert_eq!(reader.duration(), Some(Duration::from_secs(2)));
    let lengths: Vec<_> = reader.map(|chunk| chunk.unwrap().len()).collect();
    assert_eq!(lengths, [RATE, RATE]);
}

#[test]
fn resampling_keeps_time_and_length_however_the_input_is_cut() {
    for (rate, piece) in [(8_000, 1), (11_025, 333), (16_000, 50), (44_100, 100_000)] {
        let tone = |rate: usize| -> Vec<f32> {
            (0..rate).map(|n| (TAU * 440.0 * n as f32 / rate as f32).sin()).collect()
        };
        let mut resampler = Resampler::new(rate as u32).unwrap();
        let mut output = Vec::new();
        tone(rate).chunks(piece).for_each(|piece| resampler.push(piece, &mut output));
        resampler.finish(&mut output);
        assert_eq!(output.len(), RATE);
        let errors = output.iter().zip(tone(RATE)).map(|(got, wanted)| (got - wanted).abs());
        let worst = errors.take(RATE - 20).skip(20).fold(0.0, f32::max);
        assert!(worst < 0.2, "{rate} Hz: off by {worst}");
    }
}

#[test]
fn only_sides_with_different_talk_are_read_apart() {
    let sides = |channels: &str| {
        let file = written("out.wav", &format!("-af aeval={channels}:c=stereo"));
        let sides = Sides::decode(file).unwrap();
        (sides.readers().unwrap().len(), sides.clips(LIMIT).unwrap())
    };
    for same in ["val(0)|val(0)/3", "val(0)|-val(0)", "0|val(0)", "val(0)|random(0)-0.5"] {
        let (readers, clips) = sides(same);
        assert_eq!((readers, clips.len()), (1, 1), "{same}");
    }
    let (readers, clips) = sides(r"val(0)*lt(t\,1)|val(0)*gte(t\,1)");
    assert_eq!((readers, clips.len()), (2, 1), "in turns");
    let (readers, clips) = sides(r"sin(9000*t)*gt(mod(t\,0.7)\,0.2)|val(0)/20");
    assert_eq!((readers, clips[1].0.as_deref()), (2, Some("right")));
    assert!(likeness(&clips[1].1, 0) > 0.95);
}
