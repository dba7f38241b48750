//! Why a command failed, and the exit code that says so.

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The user's files or arguments are at fault.
    #[error("{0}")]
    Input(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
}

impl Failure {
    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Output(_) => 1,
        }
    }
}
