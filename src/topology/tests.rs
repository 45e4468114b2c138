use glam::{Vec2, Vec3};
use proptest::prelude::*;

use super::*;
use crate::geometry::Mesh;
use crate::testing::seeded;

fn map_of(mesh: &Mesh) -> PolygonMap {
    PolygonMap::new(mesh.triangles.iter().map(|triangle| &triangle[..]))
}

fn counts(map: &GMap) -> Vec<usize> {
    (0..=map.dimension()).map(|i| map.cells(i).len()).collect()
}

#[test]
fn meshes_have_the_cells_that_euler_counts() {
    let grid = map_of(&Mesh::grid(Vec2::ONE, [4, 3]));
    assert_eq!(counts(&grid.map), [12, 23, 12]);
    let cube = map_of(&Mesh::cuboid(Vec3::ONE));
    assert_eq!(counts(&cube.map), [8, 18, 12]);
    assert_eq!(cube.map.validate(), Ok(()));
    assert_eq!(cube.map.orbit(Dart(0), &[0, 1, 2]).len(), 72);
}

#[test]
fn a_square_sewn_to_itself_is_a_torus() {
    let mut map = GMap::new(2);
    map.add_polygon(4);
    map.sew(2, Dart(0), Dart(5)).unwrap();
    map.sew(2, Dart(2), Dart(7)).unwrap();
    assert_eq!(counts(&map), [1, 2, 1]);
}

#[test]
fn volumes_are_sewn_only_along_faces_of_the_same_shape() {
    let mut map = GMap::new(3);
    let [triangle, square, other] = [3, 4, 4].map(|sides| map.add_polygon(sides));
    let before = map.clone();
    assert_eq!(map.sew(3, triangle, square), Err(MapError::Mismatch(triangle, square)));
    assert_eq!(map, before);
    map.sew(3, square, other).unwrap();
    assert_eq!(counts(&map), [7, 7, 2, 3]);
    assert_eq!(map.sew(3, square, other), Err(MapError::NotFree(square, 3)));
    map.unsew(3, other);
    assert_eq!(map, before);
}

#[test]
fn the_validator_finds_a_half_sewn_edge() {
    let mut map = GMap::new(2);
    let (a, b) = (map.add_polygon(3), map.add_polygon(3));
    map.link(2, a, b);
    assert_eq!(map.validate(), Err(MapError::HalfSewn(a, 0, 2)));
}

#[test]
fn an_attribute_covers_its_cell_and_shows_conflicts() {
    let mut map = GMap::new(2);
    let (a, b) = (map.add_polygon(3), map.add_polygon(3));
    let mut names = Attribute::new(1);
    names.set(&map, a, "left");
    names.set(&map, b, "right");
    map.sew(2, a, b).unwrap();
    assert!(names.find_conflict(&map).is_some());
    names.set(&map, a, "seam");
    assert_eq!(names.find_conflict(&map), None);
    assert_eq!(names.get(map.alpha(0, b)), Some(&"seam"));
    assert_eq!(names.get(map.alpha(1, b)), None);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_sewing_and_unsewing_keeps_a_map_valid(
        dimension in 1..5usize,
        operations in prop::collection::vec((0..5u8, 0..5usize, 0..24u32, 0..24u32), 0..200),
    ) {
        let mut map = GMap::new(dimension);
        for _ in 0..24 {
            map.add_dart();
        }
        for (choice, i, a, b) in operations {
            let i = i % (dimension + 1);
            if choice == 0 {
                map.unsew(i, Dart(a));
                prop_assert!(map.is_free(i, Dart(a)));
            } else if map.sew(i, Dart(a), Dart(b)).is_ok() {
                prop_assert_eq!(map.alpha(i, Dart(a)), Dart(b));
            }
            prop_assert_eq!(map.validate(), Ok(()));
        }
    }
}
