//! The event loop. It sleeps until there is input, or egui or the simulation asks for a repaint.

use std::sync::Arc;
use std::time::Instant;

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::pane::Pane;
use super::screen::Screen;
use super::worker_handle::Launch;
use super::{ViewerError, ui};
use crate::cloth::Options;

/// The initial size of the window, in points.
const SIZE: [f64; 2] = [1280.0, 800.0];
const LEAST_SIZE: [f64; 2] = [320.0, 240.0];

pub(super) fn run(launch: Launch) -> Result<(), ViewerError> {
    #[cfg(target_os = "linux")]
    check_keyboard_library()?;
    let events = EventLoop::with_user_event().build().map_err(no_display)?;
    let (context, proxy) = (egui::Context::default(), events.create_proxy());
    context.set_request_repaint_callback(move |request| {
        if let Some(due) = Instant::now().checked_add(request.delay) {
            // It fails only once the window has closed.
            let _ = proxy.send_event(due);
        }
    });
    ui::style(&context);
    let mut handler =
        WindowHandler { context, launch: Some(launch), open: None, due: None, outcome: Ok(()) };
    let ended = events.run_app(&mut handler);
    handler.outcome.and(ended.map_err(no_display))
}

/// On X11, winit panics without this library, which a minimal system lacks.
#[cfg(target_os = "linux")]
fn check_keyboard_library() -> Result<(), ViewerError> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_x11 = is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") && !is_set("WAYLAND_SOCKET");
    if is_x11 && xkbcommon_dl::x11::xkbcommon_x11_option().is_none() {
        let cause = "libxkbcommon-x11 is missing; on Debian, install `libxkbcommon-x11-0`";
        return Err(ViewerError::Display(cause.to_owned()));
    }
    Ok(())
}

/// winit's messages start with a place in its own source, which is of no use to a user.
fn no_display(error: impl ToString) -> ViewerError {
    let message = error.to_string();
    let cause = message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    ViewerError::Display(format!("no display ({})", cause.map_or(&*message, |(_, cause)| cause)))
}

struct WindowHandler {
    context: egui::Context,
    launch: Option<Launch>,
    open: Option<OpenWindow>,
    /// When to paint next.
    due: Option<Instant>,
    outcome: Result<(), ViewerError>,
}

struct OpenWindow {
    window: Arc<Window>,
    input: egui_winit::State,
    screen: Screen,
    pane: Pane,
    options: Options,
    title: String,
    /// Events that wait for the next pass.
    held_back: Vec<egui::Event>,
    is_occluded: bool,
}

impl OpenWindow {
    fn new(
        events: &ActiveEventLoop,
        context: &egui::Context,
        launch: Launch,
    ) -> Result<Self, ViewerError> {
        let mut size = SIZE;
        if let Some(monitor) = events.primary_monitor().filter(|it| it.size().height > 0) {
            let room: [f64; 2] = monitor.size().to_logical::<f64>(monitor.scale_factor()).into();
            size = [0, 1].map(|axis| size[axis].min(0.9 * room[axis]).floor());
        }
        let attributes = Window::default_attributes()
            .with_title("nappe")
            .with_inner_size(LogicalSize::<f64>::from(size))
            .with_min_inner_size(LogicalSize::<f64>::from(LEAST_SIZE));
        let window = Arc::new(events.create_window(attributes).map_err(no_display)?);
        let screen = Screen::open(window.clone())?;
        let (options, pane) = (launch.options.clone(), Pane::new(launch, &screen.device, context)?);
        let (root, scale) = (egui::ViewportId::ROOT, Some(window.scale_factor() as f32));
        let input = egui_winit::State::new(context.clone(), root, &window, scale, None, None);
        Ok(Self {
            window,
            input,
            screen,
            pane,
            options,
            title: String::new(),
            held_back: Vec::new(),
            is_occluded: false,
        })
    }

    /// Repaints, and returns when to paint again even if nothing changes. A hidden window waits
    /// until it is visible.
    fn repaint(&mut self, context: &egui::Context) -> Result<Option<Instant>, ViewerError> {
        let size = self.window.inner_size();
        if self.is_occluded || size.width == 0 || size.height == 0 {
            return Ok(None);
        }
        let mut input = self.input.take_egui_input(&self.window);
        self.held_back.append(&mut input.events);
        input.events = self.held_back.drain(..pass_length(&self.held_back)).collect();
        if !self.held_back.is_empty() {
            self.window.request_redraw();
        }
        let mut output = context.run_ui(input, |ui| self.pane.update(ui, self.screen.picture));
        self.input.handle_platform_output(&self.window, output.platform_output);
        if let Some((source, scene)) = self.pane.next_scene() {
            let launch = Launch { source, scene, options: self.options.clone(), is_paused: false };
            self.pane = Pane::new(launch, &self.screen.device, context)?;
            self.window.request_redraw();
        }
        let ((title, render_request, _), scale) = (self.pane.state(), output.pixels_per_point);
        if title != self.title {
            self.title = title;
            self.window.set_title(&self.title);
        }
        let shapes = context.tessellate(output.shapes, scale);
        self.screen.paint(render_request, &shapes, &mut output.textures_delta, scale)
    }
}

/// How many of `events` one pass takes. It stops after a press, because a slider ignores a press
/// and a release that come together, as they do when frames are slow.
fn pass_length(events: &[egui::Event]) -> usize {
    let is_press = |event: &_| matches!(event, egui::Event::PointerButton { pressed: true, .. });
    events.iter().position(is_press).map_or(events.len(), |press| press + 1)
}

impl WindowHandler {
    fn paint_by(&mut self, due: Instant) {
        self.due = Some(self.due.map_or(due, |earlier| earlier.min(due)));
    }

    fn fail(&mut self, events: &ActiveEventLoop, error: ViewerError) {
        self.outcome = Err(error);
        events.exit();
    }
}

impl ApplicationHandler<Instant> for WindowHandler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.launch.take().map(|launch| OpenWindow::new(events, &self.context, launch)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => self.fail(events, error),
            None => {}
        }
        self.paint_by(Instant::now());
    }

    fn suspended(&mut self, _: &ActiveEventLoop) {
        self.open.iter_mut().for_each(|open| open.screen.lose_surface());
    }

    fn user_event(&mut self, _: &ActiveEventLoop, due: Instant) {
        self.paint_by(due);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !events.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::RedrawRequested => match open.repaint(&self.context) {
                Ok(_) if open.pane.state().2 => events.exit(),
                Ok(again) => again.into_iter().for_each(|due| self.paint_by(due)),
                Err(error) => self.fail(events, error),
            },
            _ => {
                if let WindowEvent::Occluded(is_occluded) = event {
                    open.is_occluded = is_occluded;
                }
                if open.input.on_window_event(&open.window, &event).repaint {
                    open.window.request_redraw();
                }
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let (Some(_), Some(open)) = (self.due.take_if(|due| *due <= Instant::now()), &self.open)
        {
            open.window.request_redraw();
        }
        events.set_control_flow(self.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open.take().into_iter().for_each(|open| open.pane.close());
    }
}
