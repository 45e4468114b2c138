//! What can go wrong while a simulation starts or runs.

/// A failure of the machine or of the numbers, as opposed to a mistake in the input.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// No graphics adapter could be opened.
    #[error(
        "no GPU adapter was found ({0}); install a Vulkan, Metal or DirectX 12 driver \
         (on Debian, `mesa-vulkan-drivers`), or use the CPU back end"
    )]
    NoAdapter(String),
    /// The device refused a request or was lost.
    #[error("the GPU failed: {0}")]
    Device(String),
    /// The worker threads could not be started.
    #[error("cannot start the worker threads: {0}")]
    Threads(String),
    /// A culling strategy cannot do what was asked of it.
    #[error("culling failed: {0}")]
    Culling(String),
    /// A position overflowed. The simulation keeps its last finite state.
    #[error("`{name}` reached a value that is not finite in frame {frame}")]
    NotFinite {
        /// The frame being computed.
        frame: u32,
        /// The cloth or collider concerned.
        name: String,
    },
}
