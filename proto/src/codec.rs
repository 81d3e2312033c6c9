//! prost's codec, with a limit on the number of a message's fields.
//!
//! A limit in bytes is not enough: an empty element of a list takes two bytes on the
//! wire, and hundreds once it is decoded.

use prost::bytes::Buf;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost::{DecodeError, Message};
use tonic::Status;
use tonic::codec::{Codec, DecodeBuf, Decoder};
use tonic_prost::{ProstCodec, ProstDecoder, ProstEncoder};

/// The largest sweep has 100,000 files and as many skipped ones.
const MAX_FIELDS: usize = 400_000;
/// In all its fields together. No list of messages or strings lies deeper. The bytes of a
/// chunk may look like fields too, but it has under 4 MiB and so 2.1 million at most.
const MAX_INNER_FIELDS: usize = 4_000_000;

pub(crate) struct CountingCodec<T, U>(ProstCodec<T, U>);

pub(crate) struct CountingDecoder<U>(ProstDecoder<U>);

impl<T, U> Default for CountingCodec<T, U> {
    fn default() -> Self {
        CountingCodec(ProstCodec::new())
    }
}

impl<T: Message + 'static, U: Message + Default + 'static> Codec for CountingCodec<T, U> {
    type Encode = T;
    type Decode = U;
    type Encoder = ProstEncoder<T>;
    type Decoder = CountingDecoder<U>;

    fn encoder(&mut self) -> Self::Encoder {
        self.0.encoder()
    }

    fn decoder(&mut self) -> Self::Decoder {
        CountingDecoder(self.0.decoder())
    }
}

impl<U: Message + Default> Decoder for CountingDecoder<U> {
    type Item = U;
    type Error = Status;

    fn decode(&mut self, message: &mut DecodeBuf<'_>) -> Result<Option<U>, Status> {
        // tonic keeps a message in one piece.
        let outer = || fields(message.chunk());
        if outer().nth(MAX_FIELDS).is_some()
            || outer().flat_map(fields).nth(MAX_INNER_FIELDS).is_some()
        {
            return Err(Status::invalid_argument("the message has too many fields"));
        }
        self.0.decode(message)
    }
}

/// The content of each field, up to the first that is malformed. A number has none.
fn fields(mut message: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        message.first()?;
        next_field(&mut message).ok()
    })
}

fn next_field<'a>(message: &mut &'a [u8]) -> Result<&'a [u8], DecodeError> {
    let (tag, kind) = decode_key(message)?;
    let mut field = *message;
    skip_field(kind, tag, message, DecodeContext::default())?;
    match kind {
        WireType::LengthDelimited => {
            let length = decode_varint(&mut field)?;
            Ok(&field[..length as usize])
        }
        _ => Ok(&[]),
    }
}
