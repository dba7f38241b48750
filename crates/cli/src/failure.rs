//! Why a command failed, and the exit code that says so.

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The user's files or arguments are at fault.
    #[error("{0}")]
    Input(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
    /// The input was sound, but the command could not do what was asked, or its check did not pass.
    #[error("{0}")]
    Unsuccessful(String),
}

impl Failure {
    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Output(_) | Self::Unsuccessful(_) => 1,
        }
    }
}

impl From<bihull_model::ReadError> for Failure {
    fn from(error: bihull_model::ReadError) -> Self {
        Self::Input(error.to_string())
    }
}
