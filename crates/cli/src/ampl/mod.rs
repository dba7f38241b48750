//! The AMPL solver protocol, which Pyomo and JuMP also speak: read `STUB.nl`, answer in `STUB.sol`.

mod answer;
mod keys;

use std::ffi::{OsStr, OsString};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output::{self, OutputFile};
use crate::solve::{self, Report};
use answer::Header;
use keys::Keys;

const VERSION: &str = concat!("bihull ", env!("CARGO_PKG_VERSION"));

const USAGE: &str = "\
usage: bihull [flags] STUB [-AMPL] [key=value]...

Solves STUB.nl. With -AMPL the answer goes to STUB.sol, and without it to standard output.

  -s  write STUB.sol without -AMPL too
  -e  do not echo the options (they never are)
  -=  list the keys
  -v  print the version
  -?  print this

For the other commands, see `bihull --help`.";

/// The bits of `wantsol`. That for printing duals, 4, is ignored.
const WRITE_ANSWER: u8 = 1;
const PRINT_VALUES: u8 = 2;
const PRINT_NO_MESSAGE: u8 = 8;

/// A command line in the manner of AMPL's solvers.
pub(crate) enum Call {
    Version,
    Usage,
    ListKeys,
    /// `wanted` holds the bits of `wantsol` that the flags set.
    Solve {
        path: PathBuf,
        wanted: u8,
        is_driven: bool,
        options: Vec<String>,
    },
}

impl Call {
    /// `None` if `arguments` are meant for one of the program's own commands.
    pub(crate) fn recognise(arguments: &[OsString], is_command: impl Fn(&str) -> bool) -> Option<Self> {
        match arguments {
            [flag] if flag == "-v" => return Some(Self::Version),
            [flag] if flag == "-?" => return Some(Self::Usage),
            [flag] if flag == "-=" => return Some(Self::ListKeys),
            _ => {}
        }
        let is_flag = |word: &&OsString| ["-AMPL", "-s", "-e", "--"].iter().any(|flag| word == flag);
        let has = |flag: &str| arguments.iter().any(|word| word == flag);
        let mut words = arguments.iter().filter(|word| !is_flag(word));
        let stub = words.next()?;
        let path = model_path(stub);
        let name = stub.to_string_lossy();
        let is_stub = arguments.get(1).is_some_and(|second| second == "-AMPL")
            || !is_command(&name) && !name.starts_with('-') && (has("-AMPL") || has("-s") || path.is_file());
        let options = words.map(|word| word.to_string_lossy().into_owned()).collect();
        let wanted = if has("-s") { WRITE_ANSWER } else { 0 };
        is_stub.then_some(Self::Solve { path, wanted, is_driven: has("-AMPL"), options })
    }

    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Version => print_version(),
            Self::Usage => output::print(|out| writeln!(out, "{USAGE}")),
            Self::ListKeys => output::print(Keys::describe),
            Self::Solve { path, wanted, is_driven, options } => {
                let keys = Keys::read(&options)?;
                let wanted = if is_driven { WRITE_ANSWER | PRINT_NO_MESSAGE } else { wanted | keys.wantsol };
                solve_stub(&path, &keys, wanted)
            }
        }
    }
}

fn model_path(stub: &OsStr) -> PathBuf {
    let mut path = PathBuf::from(stub);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl")) {
        path.as_mut_os_string().push(".nl");
    }
    path
}

fn print_version() -> Result<(), Failure> {
    output::print(|out| writeln!(out, "{VERSION}"))
}

fn solve_stub(path: &Path, keys: &Keys, wanted: u8) -> Result<(), Failure> {
    crate::logging::start(i16::from(keys.outlev) - 1);
    if keys.version {
        print_version()?;
    }
    let file = (wanted & WRITE_ANSWER != 0).then(|| OutputFile::prepare(&path.with_extension("sol"), path));
    let file = file.transpose()?;
    let objective = keys.objno.map(|number| number as usize);
    let report = solve::search(&ModelFile::ampl(path.to_owned(), objective), &keys.settings)?;
    if let Some(file) = file {
        let header = Header::read(path);
        let header =
            header.ok_or_else(|| Failure::Input(format!("{}: cannot read the header", path.display())))?;
        file.write(|out| answer::write(&mut BufWriter::new(out), &header, &report, objective.unwrap_or(1)))?;
    }
    output::print(|out| print_result(out, &report, wanted))
}

fn print_result(out: &mut dyn Write, report: &Report, wanted: u8) -> io::Result<()> {
    if wanted & PRINT_NO_MESSAGE == 0 {
        writeln!(out, "{}", answer::message(report))?;
    } else {
        log::info!("{}", answer::message(report));
    }
    let values = report.solution.iter().flatten().filter(|_| wanted & PRINT_VALUES != 0);
    let mut named = report.model.variables().iter().zip(values);
    named.try_for_each(|(variable, value)| writeln!(out, "{:10} {value}", variable.name()))
}
