//! Reads glTF accessors from their buffers, with every bound checked.

use std::borrow::Cow;
use std::cell::Cell;

use glam::Vec3;
use gltf_json::accessor::ComponentType;
use gltf_json::buffer::View;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Index, Root};

use super::{GltfResult, item};

/// The most numbers that are taken from one file. A small one can name far more, by sparse
/// accessors or by using a mesh many times.
const MAX_NUMBERS: u64 = 1 << 27;

pub(super) struct BufferReader<'a> {
    pub(super) root: &'a Root,
    buffers: &'a [Cow<'a, [u8]>],
    room: Cell<u64>,
}

/// Rows of numbers in a view.
#[derive(Clone, Copy)]
struct Rows {
    view: Index<View>,
    offset: u64,
    count: usize,
    width: usize,
    kind: ComponentType,
}

impl<'a> BufferReader<'a> {
    pub(super) fn new(root: &'a Root, buffers: &'a [Cow<'a, [u8]>]) -> Self {
        Self { root, buffers, room: MAX_NUMBERS.into() }
    }

    pub(super) fn vectors(&self, index: Index<Accessor>) -> GltfResult<Vec<Vec3>> {
        let numbers = self.finite(index, 3)?;
        Ok(numbers.as_chunks().0.iter().map(|&it| glam::DVec3::from(it).as_vec3()).collect())
    }

    pub(super) fn finite(&self, index: Index<Accessor>, width: usize) -> GltfResult<Vec<f64>> {
        let numbers = self.numbers(index, width)?;
        if numbers.iter().all(|number| number.is_finite()) {
            return Ok(numbers);
        }
        Err(format!("accessor {} holds a number that is not finite", index.value()))
    }

    /// Row after row of an accessor that must be `width` wide.
    pub(super) fn numbers(&self, index: Index<Accessor>, width: usize) -> GltfResult<Vec<f64>> {
        let accessor = item(self.root, index, "accessor")?;
        self.unpack(accessor, width).map_err(|cause| format!("accessor {} {cause}", index.value()))
    }

    /// Deducts `count` numbers from the file's budget.
    pub(super) fn spend(&self, count: u64) -> GltfResult<()> {
        let left = self.room.get().checked_sub(count);
        self.room.set(left.ok_or_else(|| format!("takes it past {MAX_NUMBERS} numbers"))?);
        Ok(())
    }

    fn unpack(&self, accessor: &Accessor, width: usize) -> GltfResult<Vec<f64>> {
        let (Valid(kind), Valid(shape)) = (accessor.component_type, accessor.type_) else {
            return Err("has an unknown type".to_owned());
        };
        if shape.multiplicity() != width {
            return Err(format!("has {} numbers to an item, not {width}", shape.multiplicity()));
        }
        self.spend(accessor.count.0.saturating_mul(width as u64))?;
        let (count, kind) = (accessor.count.0 as usize, kind.0);
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.rows(Rows { view, offset, count, width, kind })?,
            None => vec![0.0; count * width],
        };
        if let Some(sparse) = &accessor.sparse {
            let (indices, values) = (&sparse.indices, &sparse.values);
            let Valid(index_kind) = indices.component_type else {
                return Err("has an unknown type of index".to_owned());
            };
            let count = sparse.count.0.min(count as u64) as usize;
            let (view, offset) = (indices.buffer_view, indices.byte_offset.0);
            let transforms =
                self.rows(Rows { view, offset, count, width: 1, kind: index_kind.0 })?;
            let (view, offset) = (values.buffer_view, values.byte_offset.0);
            let values = self.rows(Rows { view, offset, count, width, kind })?;
            for (place, row) in transforms.into_iter().zip(values.chunks(width)) {
                let own = numbers.chunks_mut(width).nth(place as usize);
                own.ok_or("has a sparse index past its end")?.copy_from_slice(row);
            }
        }
        if let Some(greatest) = greatest(kind).filter(|_| accessor.normalized) {
            numbers.iter_mut().for_each(|number| *number = (*number / greatest).max(-1.0));
        }
        Ok(numbers)
    }

    fn rows(&self, Rows { view, offset, count, width, kind }: Rows) -> GltfResult<Vec<f64>> {
        let view = self.root.get(view).ok_or("names a view that is missing")?;
        let after = |bytes: &'a [u8], offset: u64| bytes.get(usize::try_from(offset).ok()?..);
        let bytes = (self.buffers.get(view.buffer.value()))
            .and_then(|buffer| after(buffer, view.byte_offset.map_or(0, |offset| offset.0)))
            .and_then(|bytes| bytes.get(..usize::try_from(view.byte_length.0).ok()?))
            .and_then(|bytes| after(bytes, offset));
        let length = width * kind.size();
        let stride = view.byte_stride.map_or(0, |stride| stride.0).max(length);
        let mut numbers = Vec::new();
        for row in 0..count {
            let own = bytes.and_then(|bytes| bytes.get(row.checked_mul(stride)?..)?.get(..length));
            let own = own.ok_or("reaches past the end of its buffer")?;
            numbers.extend(own.chunks(kind.size()).map(|bytes| decode(bytes, kind)));
        }
        Ok(numbers)
    }
}

fn decode(bytes: &[u8], kind: ComponentType) -> f64 {
    let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
    match kind {
        ComponentType::I8 => (bits as i8).into(),
        ComponentType::I16 => (bits as i16).into(),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => bits.into(),
        ComponentType::F32 => f32::from_bits(bits).into(),
    }
}

/// The integer that stands for 1 in a normalized accessor of this type.
fn greatest(kind: ComponentType) -> Option<f64> {
    match kind {
        ComponentType::I8 => Some(i8::MAX.into()),
        ComponentType::U8 => Some(u8::MAX.into()),
        ComponentType::I16 => Some(i16::MAX.into()),
        ComponentType::U16 => Some(u16::MAX.into()),
        ComponentType::U32 | ComponentType::F32 => None,
    }
}
