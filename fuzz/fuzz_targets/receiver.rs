//! Bursts, sounds and controls in any order. Random samples would never pass a sync word, so the
//! input is a script of them.

#![no_main]

use code15_phrasebook::RadioId;
use code15_radio::{Control, Receiver, Reception, SAMPLE_RATE, Settings, dtmf, fleetsync, mdc};

const MOST_STEPS: usize = 24;

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    let mut receiver = Receiver::new(Settings::default());
    for &[step, a, b, cut] in script.as_chunks().0.iter().take(MOST_STEPS) {
        let (unit, length) = (u16::from(b), usize::from(a) * 100);
        let mut seed = u32::from(b) + 1;
        let mut noise = || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (seed as i32) as f32 / i32::MAX as f32 * f32::from(b) / 255.0
        };
        let mut control = |control| {
            receiver.handle(control);
            Vec::new()
        };
        let audio = match step % 14 {
            0 => vec![0.0; length],
            1 => (0..length).map(|_| noise()).collect(),
            2 => mdc::Packet { op: a % 3, arg: a, unit }.to_audio(SAMPLE_RATE),
            3 => fleetsync::Packet::status(unit + 99, unit * 20, a).to_audio(SAMPLE_RATE),
            4 => fleetsync::Packet::end_id(a.into(), unit * 20).to_protected_audio(SAMPLE_RATE),
            5 => dtmf::to_audio(&format!("{a}{b}"), SAMPLE_RATE),
            6 => vec![f32::from_be_bytes([a, b, 0, 0]); 200],
            7 => control(Control::Busy(a % 2 == 0)),
            8 => control(Control::TalkerStarted(RadioId::mdc(unit))),
            9 => control(Control::TalkerEnded(RadioId::mdc(unit))),
            10 => control(Control::AudioLost),
            11 => control(Control::TalkerChanged),
            12 => control(Control::BusyUnknown),
            _ => {
                receiver.finish();
                Vec::new()
            }
        };
        receiver.push(&audio[..audio.len().saturating_sub(usize::from(cut) * 4)]);
        receiver.draft();
        receiver.is_in_mid_speech();
    }
    receiver.finish();
    assert_eq!(receiver.keyed_since(), None);

    let mut last_start = Default::default();
    while let Some(reception) = receiver.poll() {
        if let Reception::Transmission(transmission) = reception {
            assert!(transmission.start >= last_start, "transmissions come out in order");
            assert!(transmission.samples.len() <= transmission.recorded.len());
            assert!(transmission.recorded.iter().all(|sample| sample.is_finite()));
            last_start = transmission.start;
        }
    }
});
