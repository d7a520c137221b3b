//! The chunks that go with the audio: its speakers, its place in a session, its markers and its loops.

use trundle_save::Provenance;

use crate::field;

/// WAV's, which are passed on as they are. Peak files and the like would be out of date.
const COPIED: [&[u8; 4]; 11] = [
    b"bext", b"iXML", b"axml", b"chna", b"cart", b"cue ", b"plst", b"LIST", b"smpl", b"inst",
    b"acid",
];
/// AIFF's and CAF's, which are put in WAV's terms.
const TRANSLATED: [&[u8; 4]; 4] = [b"MARK", b"INST", b"CHAN", b"chan"];
/// An object-based mix's description can reach several megabytes.
const MOST_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub(super) struct Notes {
    /// The file's first four bytes.
    pub signature: [u8; 4],
    pub channels: usize,
    pub speakers: Option<u32>,
    chunks: Vec<([u8; 4], Vec<u8>)>,
    bytes: u64,
}

impl Notes {
    pub fn knows(name: [u8; 4]) -> bool {
        COPIED.contains(&&spelled(name)) || TRANSLATED.contains(&&name)
    }

    pub fn wants(&self, name: [u8; 4], size: u64) -> bool {
        let is_readable = match &self.signature {
            b"FORM" | b"caff" => TRANSLATED.contains(&&name) || &name == b"iXML",
            b"RIFX" => &name == b"iXML",
            b"riff" => &name == b"bext",
            _ => COPIED.contains(&&spelled(name)),
        };
        is_readable && size.saturating_add(8) <= MOST_BYTES.saturating_sub(self.bytes)
    }

    pub fn keep(&mut self, name: [u8; 4], bytes: Vec<u8>) {
        self.bytes += 8 + bytes.len() as u64;
        self.chunks.push((spelled(name), bytes));
    }

    pub fn into_provenance(self) -> Provenance {
        let find = |name: &[u8; 4]| {
            self.chunks.iter().find(|chunk| chunk.0 == *name).map_or(&[][..], |chunk| &chunk.1)
        };
        let speakers =
            self.speakers.or_else(|| speakers(find(b"CHAN"))).or_else(|| speakers(find(b"chan")));
        let markers = markers(find(b"MARK"));
        let translated = [cues(&markers), labels(&markers), sampler(find(b"INST"), &markers)];
        let mut chunks: Vec<_> = self
            .chunks
            .into_iter()
            .filter(|chunk| COPIED.contains(&&chunk.0))
            .chain(translated.into_iter().flatten())
            .collect();
        for (_, bytes) in chunks
            .iter_mut()
            .filter(|chunk| &chunk.0 == b"bext" && field(&chunk.1, 346, 2, false) >= 2)
        {
            // The five measures of loudness no longer hold, and this value says so.
            bytes
                .iter_mut()
                .skip(412)
                .zip([0xff, 0x7f].repeat(5))
                .for_each(|(byte, unknown)| *byte = unknown);
        }
        let mut provenance = Provenance::default();
        provenance.speakers =
            speakers.filter(|speakers| speakers.count_ones() as usize <= self.channels);
        provenance.chunks = chunks;
        provenance
    }
}

/// Some editors write the list of their markers' labels in lower case, which others do not read.
fn spelled(name: [u8; 4]) -> [u8; 4] {
    if &name == b"list" { *b"LIST" } else { name }
}

/// Of a Core Audio layout, if its channels are in WAV's order.
fn speakers(layout: &[u8]) -> Option<u32> {
    match field(layout, 0, 2, true) {
        1 => Some(field(layout, 4, 4, true) as u32),
        108 | 132 => Some(0x33),
        113 => Some(0x7),
        115 => Some(0x107),
        117 => Some(0x37),
        121 => Some(0x3f),
        126 => Some(0xff),
        _ => None,
    }
}

/// An AIFF marker's number, frame and name.
type Marker<'a> = (u32, u32, &'a [u8]);

fn markers(chunk: &[u8]) -> Vec<Marker<'_>> {
    let mut rest = chunk.get(2..).unwrap_or_default();
    let next = || {
        let end = 7 + usize::from(*rest.get(6)?);
        let marker =
            (field(rest, 0, 2, true) as u32, field(rest, 2, 4, true) as u32, rest.get(7..end)?);
        rest = rest.get(end.next_multiple_of(2)..).unwrap_or_default();
        Some(marker)
    };
    std::iter::from_fn(next).take(field(chunk, 0, 2, true) as usize).collect()
}

fn words(values: impl IntoIterator<Item = u32>) -> Vec<u8> {
    values.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn cues(markers: &[Marker]) -> Option<([u8; 4], Vec<u8>)> {
    let points = markers
        .iter()
        .flat_map(|&(id, frame, _)| [id, frame, u32::from_le_bytes(*b"data"), 0, 0, frame]);
    (!markers.is_empty())
        .then(|| (*b"cue ", words([markers.len() as u32].into_iter().chain(points))))
}

fn labels(markers: &[Marker]) -> Option<([u8; 4], Vec<u8>)> {
    let label = |&(id, _, name): &Marker| {
        [b"labl", &words([5 + name.len() as u32, id])[..], name, &[0; 2][name.len() % 2..]].concat()
    };
    (!markers.is_empty()).then(|| {
        (*b"LIST", b"adtl".iter().copied().chain(markers.iter().flat_map(label)).collect())
    })
}

/// AIFF's root note and its two loops, which run between markers.
fn sampler(instrument: &[u8], markers: &[Marker]) -> Option<([u8; 4], Vec<u8>)> {
    let short = |start: usize| field(instrument, start, 2, true) as u32;
    let frame = |id: u32| markers.iter().find(|marker| marker.0 == id).map(|marker| marker.1);
    // WAV names a loop's last frame, and AIFF the one after.
    let one_loop = |start: usize| {
        Some([
            short(start + 2),
            short(start).checked_sub(1)?,
            frame(short(start + 2))?,
            frame(short(start + 4))?.checked_sub(1)?,
            0,
            0,
        ])
    };
    let loops: Vec<[u32; 6]> = [8, 14].into_iter().filter_map(one_loop).collect();
    let start = [0, 0, 0, (*instrument.first()?).into(), 0, 0, 0, loops.len() as u32, 0];
    Some((*b"smpl", words(start.into_iter().chain(loops.into_iter().flatten()))))
}
