//! Packs outlines into a font program, in the Compact Font Format (Adobe Technical Notes 5176 and 5177).

use hayro::kurbo::{BezPath, PathEl, Point, QuadBez};

const HEADER: [u8; 4] = [1, 0, 4, 4];
const EMPTY_INDEX: [u8; 2] = [0, 0];

// Operators of a dictionary.
const CHARSET: u8 = 15;
const CHAR_STRINGS: u8 = 17;
const PRIVATE: u8 = 18;
const DEFAULT_WIDTH: u8 = 20;
const INTEGER: u8 = 29;

// Operators of a glyph.
const LINE: u8 = 5;
const CURVE: u8 = 8;
const END: u8 = 14;
const MOVE: u8 = 21;
const FIXED_POINT: u8 = 255;

/// The outlines have 1,000 units to the em. They become glyphs 1 and up, after an empty glyph 0.
pub fn font<'a>(outlines: impl Iterator<Item = &'a BezPath>) -> Vec<u8> {
    let glyphs: Vec<_> = std::iter::once(vec![END]).chain(outlines.map(char_string)).collect();
    // One range of names, which nothing looks up.
    let charset = [&[2, 0, 1][..], &(glyphs.len().saturating_sub(2) as u16).to_be_bytes()].concat();
    let private = entry(&[0], DEFAULT_WIDTH);
    let front = |start: usize| {
        let top = [
            entry(&[start], CHARSET),
            entry(&[private.len(), start + charset.len()], PRIVATE),
            entry(&[start + charset.len() + private.len()], CHAR_STRINGS),
        ];
        [&HEADER[..], &index(&[b"Substitute".into()]), &index(&[top.concat()]), &EMPTY_INDEX, &EMPTY_INDEX]
            .concat()
    };
    [front(front(0).len()), charset, private, index(&glyphs)].concat()
}

fn entry(operands: &[usize], operator: u8) -> Vec<u8> {
    let operand = |&value: &usize| [INTEGER].into_iter().chain((value as u32).to_be_bytes());
    operands.iter().flat_map(operand).chain([operator]).collect()
}

fn index(items: &[Vec<u8>]) -> Vec<u8> {
    let mut offset = 1_u32;
    let mut index = [&(items.len() as u16).to_be_bytes()[..], &[4], &offset.to_be_bytes()].concat();
    for item in items {
        offset += item.len() as u32;
        index.extend(offset.to_be_bytes());
    }
    index.extend(items.concat());
    index
}

fn char_string(outline: &BezPath) -> Vec<u8> {
    let (mut code, mut pen) = (Vec::new(), Point::ZERO);
    for element in outline.elements() {
        let (points, operator) = match *element {
            PathEl::MoveTo(to) => (vec![to], MOVE),
            PathEl::LineTo(to) => (vec![to], LINE),
            PathEl::QuadTo(control, to) => {
                let curve = QuadBez::new(pen, control, to).raise();
                (vec![curve.p1, curve.p2, to], CURVE)
            }
            PathEl::CurveTo(first, second, to) => (vec![first, second, to], CURVE),
            PathEl::ClosePath => continue,
        };
        for point in points {
            for step in [point.x - pen.x, point.y - pen.y] {
                code.push(FIXED_POINT);
                code.extend(((step * 65536.0) as i32).to_be_bytes());
            }
            pen = point;
        }
        code.push(operator);
    }
    code.push(END);
    code
}
