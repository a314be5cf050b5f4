//! Sound cards, through cpal.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, DeviceId, ErrorKind, FromSample, SampleFormat, SizedSample, Stream,
    StreamConfig, SupportedBufferSize, SupportedStreamConfig,
};

use super::pacer::Pacer;
use super::{Capture, Format, Inlet};

/// How often a silent card is asked whether it is still there.
const POLL_LIMIT: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Card {
    /// What to write as a channel's `device`.
    pub name: String,
    pub description: String,
}

impl Card {
    /// Whether `name` is an ALSA card number, which changes with the order of plugging in.
    pub fn is_numbered(name: &str) -> bool {
        let card = name.split_once(':').map_or("", |(_, card)| card.trim_start_matches("CARD="));
        card.split(',').next().is_some_and(|card| card.parse::<u32>().is_ok())
    }
}

/// The inputs that have a stable name. None is opened.
pub fn list_cards() -> Vec<Card> {
    // ALSA also lists its converters, and an endless source of nothing.
    const NOT_INPUTS: [&str; 9] =
        ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "oss", "jack"];
    let is_input =
        |card: &Card| !Card::is_numbered(&card.name) && !NOT_INPUTS.contains(&card.name.as_str());
    inputs().map(|(card, _)| card).filter(is_input).collect()
}

fn inputs() -> impl Iterator<Item = (Card, Device)> {
    cpal::default_host().devices().into_iter().flatten().filter_map(|device| {
        let about = device.description().ok().filter(|about| about.supports_input())?;
        let card = Card { name: device.id().ok()?.id().into(), description: about.name().into() };
        Some((card, device))
    })
}

/// Only the device that is named will do: a fallback would listen to the wrong thing in silence.
fn find(name: &str) -> Option<Device> {
    let host = cpal::default_host();
    let id = name.parse().ok().filter(|id: &DeviceId| id.host() == host.id());
    match id.unwrap_or_else(|| DeviceId::new(host.id(), name)) {
        id if id.id() == "default" => host.default_input_device(),
        id => host.device_by_id(&id),
    }
}

pub(super) fn open(name: &str, format: &Format) -> Result<Capture, String> {
    let device = find(name)
        .ok_or("there is no such device. Plug it in, or pick a name from `code15 devices`")?;
    let supported = choose_config(&device, format)?;
    let mut config = supported.config();
    let mut period = (format.period.as_secs_f64() * f64::from(config.sample_rate)) as u32;
    if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
        period = period.min(max / 2).max(min);
    }

    let start = |config: StreamConfig| {
        let (mut capture, inlet) = Capture::new(config.sample_rate, config.channels.into());
        let stream = build_stream(&device, config, supported.sample_format(), inlet)?;
        stream.play()?;
        capture.stream = Some(stream);
        Ok(capture)
    };
    config.buffer_size = BufferSize::Fixed(period);
    let started = start(config).or_else(|error: cpal::Error| match error.kind() {
        ErrorKind::UnsupportedConfig => start(supported.config()),
        _ => Err(error),
    });
    started.map_err(explain)
}

fn choose_config(device: &Device, format: &Format) -> Result<SupportedStreamConfig, String> {
    let usual = device.default_input_config().map_err(explain)?;
    let rate = format.rate.unwrap_or(usual.sample_rate());
    let least_channels = if format.is_stereo { 2 } else { 1 };
    let ranges = device.supported_input_configs().map_err(explain)?;
    let wide_enough = ranges.filter(|range| range.channels() >= least_channels);
    let mut ranges: Vec<_> = wide_enough.filter(|range| !range.sample_format().is_dsd()).collect();
    ranges.sort_by(|a, b| b.cmp_default_heuristics(a));
    if ranges.is_empty() {
        return Err("it has only one input. Remove `side`".into());
    }
    let at_rate = ranges.into_iter().find_map(|range| range.try_with_sample_rate(rate));
    at_rate.ok_or(format!("it cannot record at {rate} Hz. Remove `sample_rate`"))
}

fn build_stream(
    device: &Device,
    config: StreamConfig,
    sample_format: SampleFormat,
    inlet: Inlet,
) -> Result<Stream, cpal::Error> {
    let build = match sample_format {
        SampleFormat::I8 => build_typed_stream::<i8>,
        SampleFormat::I16 => build_typed_stream::<i16>,
        SampleFormat::I24 => build_typed_stream::<cpal::I24>,
        SampleFormat::I32 => build_typed_stream::<i32>,
        SampleFormat::I64 => build_typed_stream::<i64>,
        SampleFormat::U8 => build_typed_stream::<u8>,
        SampleFormat::U16 => build_typed_stream::<u16>,
        SampleFormat::U24 => build_typed_stream::<cpal::U24>,
        SampleFormat::U32 => build_typed_stream::<u32>,
        SampleFormat::U64 => build_typed_stream::<u64>,
        SampleFormat::F32 => build_typed_stream::<f32>,
        SampleFormat::F64 => build_typed_stream::<f64>,
        _ => return Err(ErrorKind::UnsupportedConfig.into()),
    };
    build(device, config, inlet)
}

fn build_typed_stream<T>(
    device: &Device,
    config: StreamConfig,
    mut inlet: Inlet,
) -> Result<Stream, cpal::Error>
where
    T: SizedSample,
    f32: FromSample<T>,
{
    let news = inlet.news.clone();
    // The card does not say how much it lost. It is at least its buffer, of two periods.
    let lost_in_overrun = match config.buffer_size {
        BufferSize::Fixed(period) => 2 * u64::from(period),
        BufferSize::Default => 1,
    };
    let mut pacer = is_pulse_audio(device).then(Pacer::default);
    let samples_a_second = config.sample_rate * u32::from(config.channels);
    let on_samples = move |samples: &[T], _: &_| {
        inlet.write(samples.iter().map(|&sample| f32::from_sample_(sample)));
        if let Some(pacer) = &mut pacer {
            let period = Duration::from_secs(samples.len() as u64) / samples_a_second;
            pacer.pace(Instant::now(), period, |rest| {
                std::thread::sleep(rest);
                Instant::now()
            });
        }
    };
    let on_error = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => _ = news.lost_frames.fetch_add(lost_in_overrun, Ordering::Relaxed),
        ErrorKind::RealtimeDenied => {}
        _ => _ = news.failure.get_or_init(|| explain(error)),
    };
    device.build_input_stream(config, on_samples, on_error, Some(POLL_LIMIT))
}

fn is_pulse_audio(device: &Device) -> bool {
    device.description().is_ok_and(|about| about.name().to_lowercase().starts_with("pulse"))
}

fn explain(error: cpal::Error) -> String {
    let remedy = match error.kind() {
        ErrorKind::DeviceBusy => "Stop the other program or gateway that has it",
        ErrorKind::PermissionDenied => "Add this user to the group `audio`",
        _ => "Check that it is plugged in, and that its audio server is running",
    };
    format!("{}. {remedy}", error.to_string().trim_end_matches('.'))
}
