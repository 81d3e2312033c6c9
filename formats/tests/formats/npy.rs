//! NumPy's arrays.

use super::*;

const FLAT: [f64; 8] = [0.0, 0.0, 4.5, -1.0, 3.0, 2.25, -0.125, 7.0];
const BY_AXIS: [f64; 8] = [0.0, 4.5, 3.0, -0.125, 0.0, -1.0, 2.25, 7.0];

fn npy<const N: usize>(
    descr: &str,
    order: &str,
    shape: &str,
    numbers: &[[u8; N]],
) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\0", &length[..], header.as_bytes(), numbers.as_flattened()].concat()
}

fn doubles(shape: &str, numbers: &[f64]) -> Vec<u8> {
    let bytes: Vec<_> = numbers.iter().map(|number| number.to_le_bytes()).collect();
    npy("<f8", "False", shape, &bytes)
}

#[test]
fn any_order_and_type() {
    reads(doubles("(4, 2)", &FLAT), "");
    reads(gzip(&doubles("(1, 4L, 2L)", &FLAT)), "");
    reads(doubles("(2, 4)", &BY_AXIS), "two rows");
    reads(npy(">f8", "True", "(4, 2)", &BY_AXIS.map(f64::to_be_bytes)), "");
    let shorts = [-300i16, 0, 1, 2, 5, -1].map(i16::to_le_bytes);
    reads_as("", npy("<i2", "False", "(3, 2)", &shorts), "-300 0\n1 2\n5 -1\n", "");
    let bytes = [[200u8], [0], [1], [2], [5], [255]];
    reads_as("", npy("|u1", "False", "(3, 2)", &bytes), "200 0\n1 2\n5 255\n", "");
}

#[test]
fn a_float_is_its_shortest_decimal() {
    let numbers = [0.1, 0.0, 0.1 + 0.2, 1.0, 1e-7, 5.0];
    let exact = "0.1 0\n0.30000000000000004 1\n0.0000001 5\n";
    reads_as("", doubles("(3, 2)", &numbers), exact, "");
    let singles = numbers.map(|number| (number as f32).to_le_bytes());
    let exact = "0.1 0\n0.3 1\n0.0000001 5\n";
    reads_as("", npy("<f4", "False", "(3, 2)", &singles), exact, "");
}

#[test]
fn a_tie_between_two_shortest_decimals_goes_to_the_even_one() {
    let numbers = [1.0 + 0.5f64.powi(17), 0.0, 0.0, 1.0, 0.0, 0.0];
    reads_as("", doubles("(3, 2)", &numbers), "1.0000076293945312 0\n0 1\n0 0\n", "");
    let singles = [4e6f32 + 0.25, 4e6 + 0.75, 0.0, 1.0, 0.0, 0.0].map(f32::to_le_bytes);
    let printed = "4000000.2 4000000.8\n0 1\n0 0\n";
    reads_as("", npy("<f4", "False", "(3, 2)", &singles), printed, "");
}

#[test]
fn other_arrays_are_refused() {
    let solid = doubles("(3, 3)", &[0.0, 0.0, 1.0, 1.0, 0.0, 2.0, 0.0, 1.0, 3.0]);
    refuses(&solid, 0, "three-dimensional");
    reads_as("--columns 1,2", &solid, "0 0\n1 0\n0 1\n", "");
    refuses_with("--columns 1,4", &solid, 0, "from 1 to 3");
    refuses(doubles("(2, 2, 2)", &FLAT), 0, "2 instances");
    refuses(doubles("(8,)", &FLAT), 0, "(n, 2)");
    refuses(doubles("(3, 2)", &FLAT), 0, "holds more");
    refuses(doubles("(99999999999, 99999999999)", &FLAT), 0, "cut off");
    refuses(doubles("(1, 2)", &[0.0, f64::NAN]), 0, "point 0: the coordinate \"NaN\"");
    refuses(npy("|O", "False", "(4, 2)", &[[0]]), 0, "type is \"|O\"");
    let whole = doubles("(4, 2)", &FLAT);
    ("\\NUMPY".len()..whole.len()).for_each(|end| refuses(&whole[..end], 0, "cut off"));
}
