//! The suffix that carries whatever no qualifier can: `vendor36x02_52xff01` is the byte `02` at offset 36 of the
//! `ResTable_config`, and `ff 01` at offset 52.

use super::qualifier::decimal;

pub const PREFIX: &str = "vendor";

/// Offsets in a name count from the start of the structure, as Android's headers and a hex editor do.
const SIZE_FIELD: usize = 4;

/// A gap of up to this many zero bytes is written out as `00`s, which is no longer than starting again with a new
/// offset.
const LONGEST_GAP: usize = 2;

/// Names the bits of `body` that `named` lacks. `None` if there are none.
pub fn name(body: &[u8], named: &[u8]) -> Option<String> {
    let mut runs: Vec<String> = Vec::new();
    let mut end = 0;
    for (offset, byte) in body.iter().enumerate() {
        let unnamed = byte & !named.get(offset).unwrap_or(&0);
        if unnamed == 0 {
            continue;
        }
        match runs.last_mut() {
            Some(run) if offset - end <= LONGEST_GAP => *run += &format!("{}{unnamed:02x}", "00".repeat(offset - end)),
            _ => runs.push(format!("{}x{unnamed:02x}", offset + SIZE_FIELD)),
        }
        end = offset + 1;
    }
    if runs.is_empty() {
        return None;
    }
    Some(format!("{PREFIX}{}", runs.join("_")))
}

/// The body that a lower-case suffix stands for. Offsets have 16 bits, like the size of the chunk header around them.
pub fn parse(part: &str) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    for run in part.strip_prefix(PREFIX)?.split('_') {
        let (offset, hex) = run.split_once('x')?;
        let offset = (decimal(offset)? as usize).checked_sub(SIZE_FIELD)?;
        let (pairs @ [_, ..], []) = hex.as_bytes().as_chunks::<2>() else { return None };
        if offset < body.len() {
            return None;
        }
        body.resize(offset, 0);
        for pair in pairs {
            let [high, low] = pair.map(|digit| char::from(digit).to_digit(16));
            body.push((high? << 4 | low?) as u8);
        }
    }
    Some(body)
}
