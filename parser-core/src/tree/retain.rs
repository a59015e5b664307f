//! Takes nodes out of a finished tree's records, in place.

use crate::grammar::Rules;
use crate::tape::{ERROR, RECORD};

/// A node whose children are being read.
pub(crate) struct Parent {
    /// Where it is among the kept records, and where its last child that is no error is.
    pub at: usize,
    pub last: usize,
    /// Where it ends among the original ones.
    end: usize,
}

/// Keeps the root and the nodes that `keeps` accepts, but none below a leaf of `shaped`. The children of any other
/// go to its parent.
///
/// In document order, `keeps` gets each node's tag, the records that were kept before it, and its
/// parent. Only its ancestors there do not have their final sizes yet.
#[inline]
pub(crate) fn retain(
    records: &mut Vec<u32>,
    shaped: &Rules,
    mut keeps: impl FnMut(u32, &[u32], &Parent) -> bool,
) {
    let (mut open, mut read, mut written) = (Vec::<Parent>::new(), 0, 0);
    loop {
        while let Some(node) = open.pop_if(|node| node.end <= read) {
            records[node.at + 3] = (written - node.at - RECORD) as u32;
        }
        let Some(&[tag, .., size]) = records[read..].first_chunk::<RECORD>() else { break };
        let end = read + RECORD + size as usize;
        if let Some(parent) = open.last_mut() {
            if !keeps(tag, &records[..written], parent) {
                read += RECORD;
                continue;
            } else if tag != ERROR {
                parent.last = written;
            }
        }
        records.copy_within(read..read + RECORD, written);
        if size > 0 {
            open.push(Parent { at: written, last: written, end });
        }
        written += RECORD;
        read = if shaped.is_leaf(tag as usize) { end } else { read + RECORD };
    }
    records.truncate(written);
}
