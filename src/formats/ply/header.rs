//! The header of a PLY file, which lays out all that follows.

use crate::formats::InputError;
use crate::formats::words::Text;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A type of number, with its size in bytes.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub(super) struct Property<'a> {
    pub(super) name: &'a str,
    /// The type of its length, if it is a list.
    pub(super) length: Option<Scalar>,
    pub(super) scalar: Scalar,
}

pub(super) struct Element<'a> {
    pub(super) name: &'a str,
    pub(super) count: u64,
    pub(super) properties: Vec<Property<'a>>,
}

pub(super) struct Header<'a> {
    pub(super) encoding: Encoding,
    pub(super) elements: Vec<Element<'a>>,
}

impl<'a> Header<'a> {
    /// Takes `lines`, which are those of `file`, up to the end of the header.
    pub(super) fn parse(
        file: Text<'a>,
        lines: &mut impl Iterator<Item = &'a str>,
    ) -> Result<Self, InputError> {
        let mut lines = lines.map(str::trim).filter(|line| !line.is_empty());
        if !lines.next().is_some_and(|line| line.eq_ignore_ascii_case("ply")) {
            return Err(InputError::new(file.origin, "is not PLY: it does not start with `ply`"));
        }
        let (mut encoding, mut elements) = (None, Vec::<Element>::new());
        for line in lines {
            let words: Vec<&str> = line.split_whitespace().collect();
            let (length, kind, name) = match words[..] {
                ["end_header"] => {
                    let missing = || file.error(line, "the header has no `format` line");
                    return Ok(Self { encoding: encoding.ok_or_else(missing)?, elements });
                }
                ["format", name, ..] => {
                    encoding = Some(Encoding::named(name, file)?);
                    continue;
                }
                ["element", name, count] => {
                    let count = file.number(count)?;
                    elements.push(Element { name, count, properties: Vec::new() });
                    continue;
                }
                ["property", "list", length, kind, name] => (Some(length), kind, name),
                ["property", kind, name] => (None, kind, name),
                ["element" | "property", ..] => {
                    return Err(file.error(line, "this line has too few or too many words"));
                }
                // Comments, which not every writer marks as such.
                _ => continue,
            };
            let length = length.map(|length| Scalar::named(length, file)).transpose()?;
            let orphan = || file.error(line, "a property comes before any element");
            let element = elements.last_mut().ok_or_else(orphan)?;
            element.properties.push(Property { name, length, scalar: Scalar::named(kind, file)? });
        }
        Err(InputError::new(file.origin, "is cut short: its header has no `end_header`"))
    }
}

impl Element<'_> {
    /// The index of the first list, or else single number, that has one of `names`.
    pub(super) fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let is_named = |own: &str| names.iter().any(|name| name.eq_ignore_ascii_case(own));
        self.properties.iter().position(|it| it.length.is_some() == is_list && is_named(it.name))
    }
}

impl Encoding {
    fn named(name: &str, file: Text) -> Result<Self, InputError> {
        match name {
            "ascii" => Ok(Self::Text),
            "binary_little_endian" => Ok(Self::LittleEndian),
            "binary_big_endian" => Ok(Self::BigEndian),
            _ => Err(file.error(name, format!("`{name}` is not a format of PLY"))),
        }
    }
}

impl Scalar {
    fn named(name: &str, file: Text) -> Result<Self, InputError> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return Err(file.error(name, format!("`{name}` is not a type of PLY"))),
        })
    }
}
