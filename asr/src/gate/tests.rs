use super::{adds_only_quiet, asides, speech};
use crate::audio::decode_clip;
use std::f32::consts::TAU;
use std::time::Duration;

const RATE: f32 = 16_000.0;

fn sound(seconds: f32, mut hz_at: impl FnMut(f32) -> f32) -> Vec<f32> {
    let mut phase = 0.0f32;
    let sample = |n| {
        phase = (phase + TAU * hz_at(n as f32 / RATE) / RATE) % TAU;
        0.3 * phase.sin()
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}

fn quiet(seconds: f32) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

fn hiss(seconds: f32, level: f32) -> Vec<f32> {
    let mut state = 15u64;
    let mut next = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 24) as f32 - 0.5
    };
    quiet(seconds).iter().map(|_| level * 2.0 * (next() + next() + next())).collect()
}

fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn reply() -> Vec<f32> {
    decode_clip(include_bytes!("../../../audio-fixtures/clips/code-15.wav").to_vec(), Duration::MAX)
        .unwrap()
}

fn morse() -> Vec<f32> {
    [0.06, 0.18, 0.06, 0.18, 0.18]
        .map(|on| [sound(on, |_| 800.0), quiet(0.06)].concat())
        .concat()
        .repeat(4)
}

#[test]
fn what_is_not_speech_is_kept_out_with_or_without_hiss() {
    let bits = hiss(1.0, 1.0);
    let data = sound(0.2, |t| if bits[(t * 1200.0) as usize] > 0.0 { 1200.0 } else { 1800.0 });
    let key = |row, column| {
        [mixed(&sound(0.07, |_| row), &sound(0.07, |_| column)), quiet(0.05)].concat()
    };
    let flutter = hiss(10.0, 0.2).into_iter().zip(sound(10.0, |_| 5.0)).map(|(a, b)| a * (0.4 + b));
    for (name, samples) in [
        ("nothing", Vec::new()),
        ("silence", quiet(3.0)),
        ("offset", vec![0.2; 16_000]),
        ("hiss", hiss(30.0, 0.2)),
        ("flutter", flutter.collect()),
        ("squelch tails", [quiet(0.4), hiss(0.15, 0.3)].concat().repeat(4)),
        ("page", [sound(1.0, |_| 2575.0), sound(3.0, |_| 2260.0)].concat()),
        ("warble", sound(4.0, |t| if t % 0.5 < 0.25 { 806.0 } else { 1505.0 })),
        ("siren", sound(4.0, |t| 1050.0 + 400.0 * (TAU * 3.0 * t).sin())),
        ("Morse", morse()),
        ("DTMF", [key(697.0, 1209.0), key(941.0, 1336.0), key(852.0, 1477.0)].concat().repeat(5)),
        ("data", [data, quiet(0.2)].concat().repeat(5)),
    ] {
        for level in [0.0, 0.01, 0.1] {
            assert!(
                speech(&mixed(&samples, &hiss(30.0, level))).is_none(),
                "{name} in hiss of {level}"
            );
        }
    }
}

#[test]
fn speech_passes_when_faint_short_or_in_hiss() {
    let reply = reply();
    let faint: Vec<f32> = reply.iter().map(|sample| sample / 3000.0).collect();
    assert!(speech(&faint).is_some());
    assert!(speech(&reply[6_400..16_000]).is_some());
    assert!(speech(&mixed(&reply, &hiss(9.0, 0.03))).is_some());
}

#[test]
fn speech_over_a_wailing_siren_is_kept_whole() {
    let reply = reply();
    let level =
        (reply.iter().map(|sample| sample * sample).sum::<f32>() / reply.len() as f32).sqrt();
    for (down_db, sweep_hz) in [(4.0, 0.1), (7.0, 0.25), (10.0, 0.2), (10.0, 0.0)] {
        let siren = sound(9.0, |t| 1000.0 + 400.0 * (TAU * sweep_hz * t).sin());
        let gain = level / 0.21 * 10f32.powf(-down_db / 20.0);
        let siren: Vec<f32> = siren.iter().map(|sample| sample * gain).collect();
        let kept = speech(&mixed(&reply, &siren)).map_or(0, |speech| speech.samples.len());
        let alone = speech(&reply).unwrap().samples.len();
        assert!(kept + 1_600 >= alone, "{kept} of {alone}, {down_db} dB down at {sweep_hz} Hz");
    }
}

#[test]
fn tones_and_silence_go_and_the_speech_beside_them_stays() {
    let alone = speech(&reply()).unwrap().samples.len();
    let crowded = [morse(), quiet(5.0), sound(2.0, |_| 1004.0), reply(), hiss(5.0, 0.02)].concat();
    let kept = speech(&crowded).unwrap().samples.len();
    assert!((alone - 1_600..alone + 16_000).contains(&kept), "{kept} samples, against {alone}");
}

/// The reply, with what was said from 1.2 s on replaced by `sound`.
fn with_word_lost(sound: &[f32]) -> Vec<f32> {
    let mut reply = reply();
    reply[19_200..][..sound.len()].copy_from_slice(sound);
    reply
}

#[test]
fn a_tone_or_a_dropout_inside_the_speech_breaks_it() {
    for seconds in [0.12, 0.2, 0.45] {
        let beep = |hz: f32| sound(seconds, |_| hz);
        let faint = beep(2200.0).iter().map(|sample| sample / 10.0).collect();
        let buzz = beep(700.0).iter().map(|sample| 0.2f32.copysign(*sample)).collect();
        for (name, fault) in [
            ("low beep", beep(440.0)),
            ("beep in hiss", mixed(&beep(1615.0), &hiss(1.0, 0.02))),
            ("faint beep", faint),
            ("buzz", buzz),
            ("DTMF", mixed(&beep(852.0), &beep(1477.0))),
            ("dropout", quiet(seconds)),
        ] {
            assert!(speech(&with_word_lost(&fault)).unwrap().is_broken, "{name} of {seconds} s");
        }
    }
}

#[test]
fn a_hole_in_the_hiss_breaks_the_speech_and_a_pause_does_not() {
    let with_gap = |level: f32| {
        let mut samples = mixed(&reply(), &hiss(9.0, 0.02));
        samples[19_200..][..4_000].copy_from_slice(&hiss(0.25, level));
        speech(&samples).unwrap().is_broken
    };
    assert_eq!([0.001, 0.003, 0.02].map(with_gap), [true, true, false]);
}

#[test]
fn tones_and_silence_before_and_after_the_speech_do_not() {
    let beep = sound(0.2, |_| 1004.0);
    for samples in [
        reply(),
        [beep.clone(), reply(), beep.clone()].concat(),
        [quiet(1.0), beep, quiet(0.3), reply(), quiet(1.0), hiss(0.2, 0.3)].concat(),
    ] {
        assert!(!speech(&samples).unwrap().is_broken);
    }
}

/// A fifth of a second of a vowel, about as strong as `hiss` of the same level.
fn vowel(pitch_hz: f32, level: f32) -> Vec<f32> {
    let harmonic = |n: u8| sound(0.2, |t| f32::from(n) * pitch_hz * (1.0 - t / 4.0));
    let all = (2..=7).map(harmonic).reduce(|a, b| mixed(&a, &b)).unwrap();
    all.iter().map(|sample| sample * level * 1.9).collect()
}

#[test]
fn a_vowel_no_louder_than_the_hiss_is_an_aside_and_spoils_a_draft() {
    let start = [reply(), quiet(0.5)].concat();
    let then = |sound: Vec<f32>| {
        let whole = mixed(&[&start[..], &sound, &quiet(0.3)].concat(), &hiss(9.0, 0.01));
        let voiced = asides(&whole, &speech(&whole).unwrap()).into_iter();
        let late = voiced.filter(|aside| aside.is_voiced && aside.samples.end > start.len());
        (late.count(), adds_only_quiet(&whole, &whole[..start.len()]))
    };
    assert_eq!(then(quiet(0.2)), (0, true));
    assert_eq!(then(hiss(0.2, 0.2)).0, 0);
    assert_eq!(then(sound(0.2, |_| 1004.0)).0, 0);
    for pitch_hz in [100.0, 150.0, 220.0] {
        assert_eq!(then(vowel(pitch_hz, 0.006)), (1, false), "{pitch_hz} Hz");
    }
}
