//! OCaml's `Hashtbl.hash` of an int and of a string: the rounds of MurmurHash3, cut to 30 bits.
//!
//! A crate for MurmurHash3 does not serve, as OCaml mixes in a string's tail and length its own way.

fn mix(state: u32, block: u32) -> u32 {
    let block = block.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
    (state ^ block).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
}

fn finish(state: u32) -> u32 {
    let state = (state ^ state >> 16).wrapping_mul(0x85eb_ca6b);
    let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
    (state ^ state >> 16) & 0x3fff_ffff
}

/// `None` for a number that is no int of 63 bits.
pub(super) fn of_int(value: i64) -> Option<u32> {
    let tagged = value.checked_mul(2)? + 1;
    Some(finish(mix(0, (tagged >> 32 ^ tagged >> 63 ^ tagged) as u32)))
}

pub(super) fn of_string(text: &[u8]) -> u32 {
    let little_endian =
        |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
    finish(text.chunks(4).map(little_endian).fold(0, mix) ^ text.len() as u32)
}
