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

/// The model, unless it has something that the target format lacks.
fn read_for(target: Target, file: &ModelFile) -> Result<Model, Failure> {
    let model = file.read()?;
    let format = match target {
        Target::Lp => Format::Lp,
        Target::Mps => Format::Mps,
    };
    bihull_model::check_writable(&model, format)
        .map_err(|error| Failure::Input(format!("{}: {error}", file.name())))?;
    Ok(model)
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    if args.output.as_os_str() == "-" {
        let target = args.to.unwrap_or(Target::Lp);
        let model = read_for(target, &args.model)?;
        return output::print(|out| target.write(&model, out));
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
    let model = read_for(target, &args.model)?;
    if args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        file.write(|out| {
            let mut encoder = GzEncoder::new(out, flate2::Compression::default());
            target.write(&model, &mut encoder).and_then(|()| encoder.try_finish())
        })
    } else {
        file.write(|out| target.write(&model, out))
    }
}
