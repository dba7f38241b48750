//! `bihull convert`: a model in any format, written as LP or MPS.

use std::io::{self, Write};
use std::path::PathBuf;

use bihull_model::{Format, Model};
use flate2::write::GzEncoder;

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output::{self, OutputFile};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelFile,
    /// The file to write: .lp or .mps, with .gz to compress it; `-` for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The format to write [default: from the extension; lp on standard output]
    #[arg(long, ignore_case = true, value_name = "FORMAT")]
    to: Option<Target>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Lp,
    Mps,
}

impl Target {
    fn write(self, model: &Model, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Lp => bihull_model::write_lp(model, output),
            Self::Mps => bihull_model::write_mps(model, output),
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    if args.output.as_os_str() == "-" {
        let model = args.model.read()?;
        return output::print(|out| args.to.unwrap_or(Target::Lp).write(&model, out));
    }
    let target = match (args.to, Format::from_path(&args.output)) {
        (Some(target), _) => target,
        (None, Some(Format::Lp)) => Target::Lp,
        (None, Some(Format::Mps)) => Target::Mps,
        (None, _) => {
            let name = args.output.display();
            return Err(Failure::Input(format!("{name}: end the name in .lp or .mps, or give --to")));
        }
    };
    let file = OutputFile::prepare(&args.output, args.model.path())?;
    let model = args.model.read()?;
    if args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        file.write(|out| {
            let mut encoder = GzEncoder::new(out, flate2::Compression::default());
            target.write(&model, &mut encoder).and_then(|()| encoder.try_finish())
        })
    } else {
        file.write(|out| target.write(&model, out))
    }
}
