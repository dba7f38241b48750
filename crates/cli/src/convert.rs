//! `bihull convert`: a model in any format, written as LP, MPS or `.nl`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bihull_model::{Format, Model, NlWriter};
use flate2::write::GzEncoder;

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output::{self, OutputFile};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelFile,
    /// The file to write: .lp, .mps or .nl, with .gz to compress it; `-` for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The format to write [default: from the extension; lp on standard output]
    #[arg(long, ignore_case = true, value_name = "FORMAT")]
    to: Option<Target>,
    /// In .nl, rewrite min, max, tan, tanh, indicators and complementarity for solvers that lack them, such as SCIP
    #[arg(long)]
    portable: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    Lp,
    Mps,
    Nl,
}

/// A model that its format can hold.
enum Writer<'a> {
    Lp(&'a Model),
    Mps(&'a Model),
    Nl(Box<NlWriter<'a>>),
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, target: Target, args: &Args) -> Result<Self, Failure> {
        let checked = |format| bihull_model::check_writable(model, format).map_err(|error| error.to_string());
        let writer = match target {
            Target::Lp => checked(Format::Lp).map(|()| Self::Lp(model)),
            Target::Mps => checked(Format::Mps).map(|()| Self::Mps(model)),
            Target::Nl => {
                let writer = if args.portable { NlWriter::portable(model) } else { NlWriter::new(model) };
                writer.map(Box::new).map(Self::Nl).map_err(|error| error.to_string())
            }
        };
        writer.map_err(|cause| Failure::Input(format!("{}: {cause}", args.model.name())))
    }

    fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Lp(model) => bihull_model::write_lp(model, output),
            Self::Mps(model) => bihull_model::write_mps(model, output),
            Self::Nl(writer) => writer.write_nl(output),
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let target = target(args)?;
    if args.portable && target != Target::Nl {
        return Err(Failure::Input("--portable is only for the .nl format".into()));
    }
    if args.output.as_os_str() == "-" {
        let model = args.model.read()?;
        let writer = Writer::new(&model, target, args)?;
        return output::print(|out| writer.write(out));
    }
    let file = OutputFile::prepare(&args.output, args.model.path())?;
    let name_files = if target == Target::Nl { prepare_name_files(args)? } else { None };
    let model = args.model.read()?;
    let writer = Writer::new(&model, target, args)?;
    if is_gzip(&args.output) {
        file.write(|out| {
            let mut encoder = GzEncoder::new(out, flate2::Compression::default());
            writer.write(&mut encoder).and_then(|()| encoder.try_finish())
        })?;
    } else {
        file.write(|out| writer.write(out))?;
    }
    if let (Writer::Nl(writer), Some([col, row])) = (&writer, name_files) {
        col.write(|out| writer.write_col(out))?;
        row.write(|out| writer.write_row(out))?;
    }
    Ok(())
}

fn target(args: &Args) -> Result<Target, Failure> {
    match (args.to, Format::from_path(&args.output)) {
        (Some(target), _) => Ok(target),
        (None, Some(Format::Lp)) => Ok(Target::Lp),
        (None, Some(Format::Mps)) => Ok(Target::Mps),
        (None, Some(Format::Nl)) => Ok(Target::Nl),
        (None, _) if args.output.as_os_str() == "-" => Ok(Target::Lp),
        (None, _) => {
            let name = args.output.display();
            Err(Failure::Input(format!("{name}: end the name in .lp, .mps or .nl, or give --to")))
        }
    }
}

/// The `.col` and `.row` files. An output with another extension than `.nl`, which may be a pipe, gets none.
fn prepare_name_files(args: &Args) -> Result<Option<[OutputFile; 2]>, Failure> {
    if Format::from_path(&args.output) != Some(Format::Nl) {
        return Ok(None);
    }
    let input = args.model.path();
    let beside = |model: &Path, extension: &str| {
        let plain = if is_gzip(model) { model.with_extension("") } else { model.to_owned() };
        plain.with_extension(extension)
    };
    // From a.nl to a.nl.gz the variables may change their order, and the input would be left with wrong names.
    let prepare = |extension| match Format::from_path(input) {
        Some(Format::Nl) => OutputFile::prepare(&beside(&args.output, extension), &beside(input, extension)),
        _ => OutputFile::prepare(&beside(&args.output, extension), input),
    };
    Ok(Some([prepare("col")?, prepare("row")?]))
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
