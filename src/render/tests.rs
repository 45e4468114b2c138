use glam::{Vec2, Vec3};

use super::*;
use crate::frame::{Bounds, Camera, Color, Mark, Pattern, Role, Surface};
use crate::geometry::Mesh;

const SIZE: [u32; 2] = [160, 160];
const RED: Color = [200, 20, 20];

fn sheet_at(offset: Vec3) -> Frame {
    let mesh = Mesh::grid(Vec2::ONE, [5, 5]).translated(offset);
    let mut surface = Surface::new("", Role::Subject, mesh.positions, mesh.triangles.into());
    surface.paint.weave = Some(surface.positions.clone().into());
    (surface.paint.look.color, surface.paint.look.pattern) = (Some(RED), Pattern::Plain);
    Frame::new(0, 0.0, vec![surface])
}

/// Of the origin, with the stage around it.
fn shot(position: Vec3) -> Shot {
    let camera = Camera { position, target: Vec3::ZERO, fov: 40.0 };
    Shot { camera, stage: Bounds::of(&[Vec3::ZERO]).grown(0.6) }
}

fn renderer(quality: Quality) -> Option<Renderer> {
    Some(Renderer::new(&Device::for_test()?, quality).unwrap())
}

fn pixel(image: &Image, shot: &Shot, point: Vec3) -> Color {
    let [x, y] = (shot.camera.project(point, 1.0).unwrap() * SIZE[0] as f32).to_array();
    image.pixels[y as usize * SIZE[0] as usize + x as usize]
}

fn is_red([red, green, _]: Color) -> bool {
    red > 80 && red / 2 > green
}

#[test]
fn the_shaders_validate_and_their_structs_have_the_size_of_their_rust_twins() {
    let module = naga::front::wgsl::parse_str(pipelines::SOURCE).unwrap();
    let (flags, capabilities) = (naga::valid::ValidationFlags::all(), Default::default());
    naga::valid::Validator::new(flags, capabilities).validate(&module).unwrap();
    for (name, size) in [
        ("Globals", size_of::<globals::Globals>()),
        ("Light", size_of::<globals::Light>()),
        ("Plane", size_of::<globals::Plane>()),
        ("Material", size_of::<geometry::Material>()),
        ("Shade", size_of::<glam::Vec4>()),
    ] {
        let (_, found) = module.types.iter().find(|it| it.1.name.as_deref() == Some(name)).unwrap();
        assert_eq!(found.inner.size(module.to_ctx()) as usize, size, "{name}");
    }
}

#[test]
fn fabric_is_lit_from_both_sides_whichever_way_it_is_wound() {
    let Some(mut renderer) = renderer(Quality::Fine) else { return };
    let (frame, mut flipped) = (sheet_at(Vec3::ZERO), sheet_at(Vec3::ZERO));
    let turned = frame.surfaces[0].triangles.iter().map(|&[a, b, c]| [a, c, b]);
    flipped.surfaces[0].triangles = turned.collect();
    let [above, below] = [2.0, -2.0].map(|height| {
        let shot = shot(Vec3::new(0.0, height, 2.0));
        let [one, other] = [&frame, &flipped]
            .map(|frame| pixel(&renderer.capture(frame, &shot, SIZE).unwrap(), &shot, Vec3::ZERO));
        assert!(is_red(one) && one[0].abs_diff(other[0]) <= 3, "{one:?} and {other:?}");
        one[0]
    });
    assert!(above > below + 20, "{above} above, {below} below");
}

#[test]
fn marks_come_out_in_their_own_srgb_colour_and_labels_beside_their_point() {
    let Some(mut renderer) = renderer(Quality::Fine) else { return };
    let (mut frame, shot) = (Frame::new(0, 0.0, Vec::new()), shot(3.0 * Vec3::Z));
    let bare = renderer.capture(&frame, &shot, SIZE).unwrap();
    let (color, ends) = ([128, 9, 240], [-0.8, 0.8].map(|x| Vec3::new(x, -0.4, 0.0)));
    frame.decor.marks = vec![
        Mark::Point(Vec3::ZERO, 20.0, color),
        Mark::Line(ends, RED),
        Mark::Label(Vec3::ZERO, "Plié".to_owned()),
    ];
    let image = renderer.capture(&frame, &shot, SIZE).unwrap();
    let found = pixel(&image, &shot, Vec3::ZERO);
    assert!((0..3).all(|at| found[at].abs_diff(color[at]) <= 1), "{found:?}");
    assert!(is_red(pixel(&image, &shot, ends[0].lerp(ends[1], 0.8))));

    let is_ink =
        |at: &usize| image.pixels[*at].iter().all(|&it| it < 90) && bare.pixels[*at][0] > 150;
    let ink: Vec<_> = (0..image.pixels.len()).filter(is_ink).filter(|at| at / 160 < 100).collect();
    assert!(ink.len() > 10 && ink.iter().all(|at| at % 160 > 80 && at / 160 < 80), "{ink:?}");
}

#[test]
fn outlines_are_smoothed_at_fine_quality() {
    let Some([fine, draft]) =
        renderer(Quality::Fine).zip(renderer(Quality::Draft)).map(<[_; 2]>::from)
    else {
        return;
    };
    // From below there is no ground, so a green between the sheet's and the backdrop's is a blend.
    let [fine, draft] = [fine, draft].map(|mut renderer| {
        let image = renderer.capture(&sheet_at(Vec3::ZERO), &shot(Vec3::new(0.5, -2.5, 1.0)), SIZE);
        image.unwrap().pixels.iter().filter(|pixel| (90..180).contains(&pixel[1])).count()
    });
    assert!(fine > 100 && draft == 0, "{fine} and {draft}");
}

#[test]
fn positions_that_the_device_holds_are_drawn_from_there() {
    let Some(mut renderer) = renderer(Quality::Draft) else { return };
    let (aside, shot) = (Vec3::new(0.8, 0.0, 0.0), shot(Vec3::new(0.0, 3.0, 1.0)));
    let moved: Vec<_> =
        sheet_at(aside).surfaces[0].positions.iter().map(|it| it.extend(1.0)).collect();
    let buffer = buffer_of(&renderer.device, &moved, wgpu::BufferUsages::COPY_SRC);
    let mut frame = sheet_at(Vec3::ZERO);
    frame.decor.resident = Some((renderer.device.clone(), buffer));
    let image = renderer.capture(&frame, &shot, SIZE).unwrap();
    assert_eq!([Vec3::ZERO, aside].map(|at| is_red(pixel(&image, &shot, at))), [false, true]);
}

#[test]
fn a_film_keeps_a_falling_subject_in_view_and_of_a_fair_size() {
    let mut framing = Framing::default();
    for step in 0..200 {
        let frame = sheet_at(Vec3::new(0.1, -0.01, 0.0) * (step * step) as f32);
        let camera = framing.follow(&frame, 1.5).camera;
        let seen = frame.surfaces[0].positions.iter().map(|&at| camera.project(at, 1.5).unwrap());
        let seen = Bounds::of(&seen.map(|place| place.extend(0.0)).collect::<Vec<_>>());
        assert!(seen.min.min_element() > -1e-3 && seen.max.max_element() < 1.001, "{seen:?}");
        assert!(seen.radius() > 0.03, "{seen:?}");
    }
}

#[test]
fn a_vast_collider_is_left_out_of_the_framing() {
    let (mut frame, slab) = (sheet_at(Vec3::ZERO), Mesh::cuboid(Vec3::new(100.0, 1.0, 100.0)));
    let alone = Shot::still(&frame, 1.0);
    frame.surfaces.push(Surface::new("", Role::Prop, slab.positions, slab.triangles.into()));
    assert_eq!(Shot::still(&frame, 1.0), alone);
}
