//! Reading vertices, contacts, rays and statistics, and filtering by layer.

use nappe::cloth::*;
use nappe::geometry::Mesh;
use nappe::glam::{Quat, Vec3};

use super::{DT, G, Host, corners, sheet, square};
use crate::support::run::on_both_back_ends;
use crate::support::{assert_close, heap};

on_both_back_ends![
    contacts_name_their_bodies_and_lie_one_thickness_apart,
    layers_let_cloth_through_only_what_they_leave_out,
    a_pin_that_forces_a_crossing_is_named_in_the_statistics,
];

#[test]
fn vertices_are_read_into_slices_with_no_allocation() {
    for levels in [1, 3] {
        let mut host = Host::on_earth(Backend::Cpu);
        let ball = host.add(
            ClothDef::new(Mesh::sphere(0.5, 8))
                .with_levels(levels)
                .with_fabric(super::cotton(|it| it.drag = 0.0)),
        );
        host.run(6);
        let count = host.vertex_count(ball).unwrap();
        let [mut positions, mut normals, mut velocities] = [(); 3].map(|()| vec![Vec3::NAN; count]);
        let before = heap::allocations();
        host.read_vertices(ball, &mut positions, &mut normals).unwrap();
        host.read_velocities(ball, &mut velocities).unwrap();
        host.cast_ray(Vec3::Y, Vec3::NEG_Y, 9.0, Layers::ALL).unwrap().unwrap();
        assert_eq!(heap::allocations(), before);
        for (vertex, start) in host.mesh(ball).unwrap().positions.iter().enumerate() {
            assert!(positions[vertex].distance(start - (0.005 * G) as f32 * Vec3::Y) < 1e-4);
            assert!(
                normals[vertex].is_normalized() && normals[vertex].dot(start.normalize()) > 0.98
            );
            assert_close(-f64::from(velocities[vertex].y), 0.1 * G, 0.03, "the speed");
        }
    }
}

#[cfg(feature = "gpu")]
#[test]
fn vertices_are_written_to_a_buffer_of_the_host() {
    use nappe::wgpu::{self, BufferUsages as Use};

    if !crate::support::needs::gpu() {
        return;
    }
    let device = nappe::gpu::Device::open().unwrap();
    let buffer = |size, usage| {
        device.device().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let mut host = Host::on_earth(Backend::Cpu);
    let cloth = host.add(sheet(1.0, 3, Vec3::Y));
    host.run(3);
    let target = buffer(3 * 9 * 16, Use::COPY_DST | Use::MAP_READ);
    let attributes =
        [VertexAttribute::Position, VertexAttribute::Normal, VertexAttribute::Velocity];
    for (part, attribute) in (0..).zip(attributes) {
        host.write_to_buffer(cloth, attribute, device.queue(), &target, part * 9 * 16).unwrap();
    }
    device.queue().submit([]);
    target.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let written: Vec<[f32; 4]> =
        bytemuck::cast_slice(&target.get_mapped_range(..).unwrap()).to_vec();
    let parts =
        [(host.at(cloth), 1.0), (vec![Vec3::Y; 9], 0.0), (host.velocities(cloth).unwrap(), 0.0)];
    let expected = parts.iter().flat_map(|(values, w)| values.iter().map(|it| it.extend(*w)));
    assert!(
        expected.zip(written).all(|(expected, found)| expected.abs_diff_eq(found.into(), 1e-5))
    );

    for (unfit, offset) in [
        (buffer(143, Use::COPY_DST), 0),
        (buffer(144, Use::VERTEX), 0),
        (buffer(999, Use::COPY_DST), 2),
    ] {
        let refused = host.write_to_buffer(cloth, attributes[0], device.queue(), &unfit, offset);
        assert!(matches!(refused, Err(WorldError::Invalid(_))));
    }
}

fn contacts_name_their_bodies_and_lie_one_thickness_apart(backend: Backend) {
    for shape in [Shape::Plane { normal: Vec3::Y }, Shape::Mesh(square(3.0, 2, Vec3::X * 0.7))] {
        let mut host = Host::on_earth(backend);
        let table = host.add_collider(ColliderDef::new(shape)).unwrap();
        let [lower, upper] =
            [(0.5, 0.006), (0.2, 0.012)].map(|(side, y)| host.add(sheet(side, 5, y * Vec3::Y)));
        host.run(20);
        let (contacts, mut resting) = (host.contacts(), std::collections::BTreeSet::new());
        for Contact { cloth, other, vertex, position, other_position, normal, .. } in
            contacts.iter().copied()
        {
            assert!(cloth == lower && (other == table.into() || other == upper.into()));
            assert!(position.distance(other_position + 0.005 * normal) < 3e-4);
            assert!(normal.y * if other == table.into() { 1.0 } else { -1.0 } > 0.9);
            assert!(host.at(lower)[vertex as usize].distance(position) < 0.09);
            resting.extend((other == table.into()).then_some(vertex));
        }
        assert!(resting.len() == 25 && contacts.iter().any(|it| it.other == upper.into()));
    }
}

#[test]
fn a_ray_meets_each_shape_where_geometry_says() {
    let down = |world: &World, x: f32| {
        world.cast_ray(Vec3::new(x, 5.0, 0.0), -2.0 * Vec3::Y, 9.0, Layers::ALL).unwrap()
    };
    let lying = Pose::new(Vec3::Y, Quat::from_rotation_z(std::f32::consts::FRAC_PI_2));
    for (shape, x, height, normal) in [
        (Shape::Plane { normal: Vec3::X }, 7.0, 1.0, Vec3::Y),
        (Shape::Sphere { radius: 0.5 }, 0.3, 1.4, Vec3::new(0.6, 0.8, 0.0)),
        (Shape::Capsule { radius: 0.5, length: 2.0 }, 0.9, 1.5, Vec3::Y),
        (Shape::Capsule { radius: 0.5, length: 2.0 }, -1.3, 1.4, Vec3::new(-0.6, 0.8, 0.0)),
        (Shape::Box { size: Vec3::new(3.0, 1.0, 1.0) }, 0.0, 2.5, Vec3::Y),
    ] {
        let mut world = World::new(WorldDef::default()).unwrap();
        let collider =
            world.add_collider(ColliderDef::new(shape.clone()).with_pose(lying)).unwrap();
        let hit = down(&world, x).unwrap();
        assert!(hit.body == collider.into() && hit.vertex.is_none(), "{shape:?}");
        assert!(
            (hit.distance - (5.0 - height)).abs() < 1e-5 && hit.normal.distance(normal) < 1e-5,
            "{hit:?}"
        );
        assert_eq!(down(&world, 7.0).is_some(), x == 7.0);

        let cloth =
            world.add_cloth(sheet(4.0, 5, 3.0 * Vec3::Y).with_layers(Layers::new(2, !0))).unwrap();
        let hit = down(&world, 0.9).unwrap();
        assert_eq!(
            (hit.body, hit.vertex, hit.position, hit.normal),
            (cloth.into(), Some(13), Vec3::new(0.9, 3.0, 0.0), Vec3::Y)
        );
        let origin = Vec3::new(x, 5.0, 0.0);
        assert_eq!(world.cast_ray(origin, Vec3::NEG_Y, 1.9, Layers::ALL).unwrap(), None);
        let unseen = world.cast_ray(origin, Vec3::NEG_Y, 9.0, Layers::new(!0, 1)).unwrap();
        assert_eq!(unseen.unwrap().body, collider.into());
    }
}

fn layers_let_cloth_through_only_what_they_leave_out(backend: Backend) {
    let shapes = [
        Shape::Plane { normal: Vec3::Y },
        Shape::Sphere { radius: 2.0 },
        Shape::Mesh(square(2.0, 2, Vec3::ZERO)),
    ];
    for shape in shapes {
        let mut host = Host::on_earth(backend);
        let top = if matches!(shape, Shape::Sphere { .. }) { 2.0 } else { 0.0 };
        let support = host
            .add_collider(
                ColliderDef::new(shape).with_pose(-top * Vec3::Y).with_layers(Layers::new(1, !0)),
            )
            .unwrap();
        let stays = host.add(sheet(0.3, 5, 0.02 * Vec3::Y).with_layers(Layers::new(1, !0)));
        let ghost = host.add(sheet(0.2, 5, 0.05 * Vec3::Y).with_layers(Layers::new(2, 2)));
        // It collides with both of the others, so all three share an island.
        host.add(sheet(0.1, 3, 0.06 * Vec3::Y));
        (0..24).for_each(|_| assert!(host.step(DT).unwrap().guarantee_held));
        assert_close(0.05 - host.centre(ghost).y, 0.5 * G * 0.16, 0.02, "the free fall");
        assert!(host.centre(stays).y.abs() < 0.01 && host.crossings().is_empty());

        host.set_layers(support, Layers::new(1, 0)).unwrap();
        (0..24).for_each(|_| _ = host.step(DT).unwrap());
        assert!(host.centre(stays).y < -0.7);
    }
}

fn a_pin_that_forces_a_crossing_is_named_in_the_statistics(backend: Backend) {
    let mut host = Host::in_space(backend);
    let plate = host.add_collider(ColliderDef::mesh(square(2.0, 2, Vec3::ZERO))).unwrap();
    let bystander = host.add(sheet(0.3, 3, 5.0 * Vec3::X));
    let cloth = host.add(sheet(0.3, 5, Vec3::new(0.4, 0.02, 0.1)));
    let pin = host.add_pin(cloth, PinDef::new(corners(5).into_iter().take(1))).unwrap();
    let stats = host.run(1);
    assert_eq!((stats.islands, stats.collision_steps, stats.mean_active_particles), (2, 1, 34.0));
    assert_eq!(stats.gpu.is_some_and(|gpu| gpu.readbacks == 2), backend == Backend::Gpu);
    assert!(stats.total_time >= stats.solver_time && !stats.solver_time.is_zero());

    host.set_pin_pose(pin, -0.04 * Vec3::Y).unwrap();
    let stats = host.step(DT).unwrap();
    let [Crossing { cloth: named, other, vertex, position, .. }] = stats.violations[..] else {
        panic!("{stats:?}")
    };
    assert!(!stats.guarantee_held && named == cloth && named != bystander && other == plate.into());
    assert!([0, 1, 5, 6].contains(&vertex) && position.distance(host.at(cloth)[0]) < 0.12);
}
