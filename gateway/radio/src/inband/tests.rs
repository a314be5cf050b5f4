use super::{dtmf, fleetsync, mdc};
use crate::testing::*;
use crate::{Receiver, Reception, SAMPLE_RATE, Settings, Signal, SignalKind, receive_clip};

fn heard(signals: &[Signal]) -> Vec<(SignalKind, &str)> {
    signals.iter().map(|s| (s.kind, s.radio_id.as_ref().map_or("", |id| id.as_str()))).collect()
}

fn padded(burst: &[f32]) -> Vec<f32> {
    [&silence(0.1), burst, &silence(0.1)].concat()
}

fn emergency(rate: u32) -> Vec<f32> {
    mdc::Packet::emergency(0x0911).to_audio(rate)
}

#[test]
fn each_burst_is_decoded_once_and_blanked() {
    let rate = SAMPLE_RATE;
    let start_id = fleetsync::Packet::start_id(107, 1772);
    let status = fleetsync::Packet::status(100, 1001, 99);
    for (audio, protocol, kind, id) in [
        (emergency(rate), "mdc1200", SignalKind::Emergency, "0911"),
        (mdc::Packet::start_id(0x2A5C).to_audio(rate), "mdc1200", SignalKind::StartId, "2A5C"),
        (mdc::Packet::end_id(1).to_audio(rate), "mdc1200", SignalKind::EndId, "0001"),
        (start_id.to_audio(rate), "fleetsync", SignalKind::StartId, "107-1772"),
        (start_id.to_protected_audio(rate), "fleetsync2", SignalKind::StartId, "107-1772"),
        (status.to_audio(rate), "fleetsync", SignalKind::Emergency, "100-1001"),
        (dtmf::to_audio("*00087#", rate), "dtmf", SignalKind::Id, "00087"),
    ] {
        // With no padding too: a logger may cut the file hard against the burst.
        for audio in [padded(&audio), audio] {
            let clip = receive_clip(audio.clone());
            assert_eq!(heard(&clip.signals), [(kind, id)], "{protocol}");
            assert_eq!(clip.signals[0].protocol, protocol);
            assert!(energy(&clip.transmission.samples) < energy(&audio) / 1e3, "{protocol} {id}");
            assert_eq!(clip.transmission.recorded, audio);
        }
    }
}

#[test]
fn an_emergency_survives_level_polarity_clock_error_and_clipping() {
    let clean = emergency(SAMPLE_RATE);
    for (what, burst) in [
        ("very quiet", scaled(&clean, 1e-4)),
        ("inverted", scaled(&clean, -1.0)),
        ("fast", emergency(SAMPLE_RATE - 32)),
        ("slow", emergency(SAMPLE_RATE + 32)),
        ("clipped", clean.iter().map(|sample| (sample * 10.0).clamp(-1.0, 1.0)).collect()),
        ("offset", clean.iter().map(|sample| sample + 0.4).collect()),
        ("pre-emphasised", clean.windows(2).map(|pair| pair[1] - 0.95 * pair[0]).collect()),
        ("over speech", clean.iter().zip(speech(1.0)).map(|(a, b)| a + b).collect()),
    ] {
        let signals = receive_clip(padded(&burst)).signals;
        assert_eq!(heard(&signals), [(SignalKind::Emergency, "0911")], "{what}");
    }
}

#[test]
fn emergencies_are_decoded_in_noise_3_db_below_them() {
    // The burst's power is 1/8. Of white noise, 3/8 falls in a voice channel of 3 kHz.
    let level = (0.125_f32 / 2.0 * 8.0 / 3.0).sqrt();
    for unit in 0..200 {
        let burst = mdc::Packet::emergency(unit * 327).to_audio(SAMPLE_RATE);
        let audio = [&vec![0.0; unit.into()], &padded(&burst)[..]].concat();
        let signals = receive_clip(with_hiss(&audio, level, unit.into())).signals;
        assert_eq!(heard(&signals), [(SignalKind::Emergency, &*format!("{:04X}", unit * 327))]);
    }
}

#[test]
fn noise_speech_and_random_data_decode_as_nothing() {
    let mut random = fastrand::Rng::with_seed(3);
    let data = super::modem::modulate((0..40_000).map(|_| random.bool()), SAMPLE_RATE);
    for audio in [hiss(30.0, 0.3, 1), speech(10.0), data] {
        assert_eq!(receive_clip(audio).signals, []);
    }
}

#[test]
fn speech_right_beside_a_burst_is_not_blanked() {
    let id = |packet: mdc::Packet| packet.to_audio(SAMPLE_RATE);
    let words = speech(1.0);
    let audio = [id(mdc::Packet::start_id(7)), words.clone(), id(mdc::Packet::end_id(7))].concat();
    let transmission = receive_clip(audio).transmission;
    assert!((energy(&transmission.samples) / energy(&words) - 1.0).abs() < 0.01);
    assert_eq!((transmission.radio_id, transmission.partial), ("7".parse().ok(), false));
}

#[test]
fn a_clip_that_two_radios_claim_is_partial() {
    let id = |unit| mdc::Packet::start_id(unit).to_audio(SAMPLE_RATE);
    let transmission = receive_clip([id(1), speech(1.0), id(2), speech(1.0)].concat()).transmission;
    assert_eq!((transmission.radio_id, transmission.partial), (None, true));
}

#[test]
fn an_id_with_the_emergency_flag_is_an_emergency_and_names_the_talker() {
    let flagged = mdc::Packet { arg: 0x81, ..mdc::Packet::start_id(7) }.to_audio(SAMPLE_RATE);
    let clip = receive_clip([flagged, speech(1.0)].concat());
    assert_eq!(
        heard(&clip.signals),
        [(SignalKind::Emergency, "0007"), (SignalKind::StartId, "0007")]
    );
    assert_eq!(clip.transmission.radio_id, "7".parse().ok());
}

#[test]
fn a_clip_with_a_burst_over_its_words_is_partial() {
    let status = mdc::Packet { op: 0x46, arg: 1, unit: 9 }.to_audio(SAMPLE_RATE);
    let is_partial = |parts: &[Vec<f32>]| receive_clip(parts.concat()).transmission.partial;
    assert!(is_partial(&[speech(1.0), status.clone(), speech(1.0)]));
    assert!(!is_partial(&[speech(1.0), status, silence(1.0)]));
}

#[test]
fn dtmf_is_an_emergency_only_when_the_whole_pattern_fits() {
    let pattern = dtmf::Pattern::try_from("911xxxx".to_owned()).unwrap();
    for (keys, kind, id) in [
        ("9110021", SignalKind::Emergency, "0021"),
        ("9112", SignalKind::Id, "9112"),
        ("91100215", SignalKind::Id, "91100215"),
        ("1234567890ABCD", SignalKind::Id, "1234567890ABCD"),
    ] {
        let settings = Settings { dtmf_emergency: vec![pattern.clone()], ..Settings::default() };
        let mut receiver = Receiver::new(settings);
        receiver.push(&with_hiss(&padded(&dtmf::to_audio(keys, SAMPLE_RATE)), 0.05, 1));
        let Some(Reception::Signal(signal)) = receiver.poll() else {
            panic!("{keys} was not decoded within 140 ms");
        };
        assert_eq!(signal.raw, keys);
        assert_eq!(heard(&[signal]), [(kind, id)]);
    }
}

#[test]
fn a_dtmf_pattern_that_means_nothing_or_everything_is_refused() {
    for text in ["", "91", "xxxx", "911e"] {
        assert!(dtmf::Pattern::try_from(text.to_owned()).is_err(), "{text:?}");
    }
}
