//! Checks the files of a project. Each is read when another first uses it, and runs before that one.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::checker::{Checked, Checker, Stop};
use super::modules::Target;
use super::scope::{Module, Names};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Span};
use crate::syntax::tree::{ModuleType, ModuleTypeKind, Name, Specification};
use crate::types::Project;
use crate::types::files::{Files, Found, Unit};
use crate::types::tree::Item;

pub(super) struct Units {
    pub files: Files,
    /// By their modules' names. One that is still being checked has no module yet.
    modules: IndexMap<String, Option<Module>, FxBuildHasher>,
    /// Those that are being checked, each with the use that called for it.
    pending: Vec<(String, Option<Span>)>,
    /// What every file sees: the library, and the stubs.
    scope: Names,
    /// Those of the finished files, each file after those that it uses.
    pub items: Vec<Item>,
}

impl Units {
    pub fn new(project: &Project) -> Self {
        Self {
            files: Files::new(project),
            modules: IndexMap::default(),
            pending: Vec::new(),
            scope: Names::default(),
            items: Vec::new(),
        }
    }
}

impl Checker<'_> {
    /// Checks the stubs and the program. Leaves the program's scope in place, and returns what the
    /// program defines.
    pub fn project(&mut self) -> Checked<Names> {
        let program = self.units.files.program(self.sources, &mut self.errors);
        self.units.scope = self.library.scope.clone();
        self.units.modules.insert(program.name.clone(), None);
        self.units.pending.push((program.name.clone(), None));
        if let Some(stubs) = self.units.files.stubs(self.sources, &mut self.errors) {
            let (_, module) = self.named_unit(stubs, None)?;
            module.names().into_iter().for_each(|names| self.units.scope.extend(names));
        }
        let (defined, _) = self.file(program, "")?;
        self.scope = self.units.scope.clone();
        self.scope.extend(&defined);
        Ok(defined)
    }

    fn named_unit(&mut self, unit: Unit, used_at: Option<Span>) -> Checked<(Names, Module)> {
        let name = unit.name.clone();
        self.units.modules.insert(name.clone(), None);
        self.units.pending.push((name.clone(), used_at));
        let checked = self.file(unit, &format!("{name}."))?;
        self.units.pending.pop();
        self.units.modules.insert(name, Some(checked.1.clone()));
        Ok(checked)
    }

    /// What a file defines, and the module that its interface makes of that.
    fn file(&mut self, unit: Unit, prefix: &str) -> Checked<(Names, Module)> {
        let start = Span::new(unit.source, 0..0);
        self.in_file(prefix, self.units.scope.clone(), |checker| {
            let mut items = Vec::new();
            let defined = checker.nested(start, |it| it.structure(&unit.items, &mut items))?;
            let mut module = Module::structure(checker.identity_at(start), defined.clone());
            if let Some((source, specifications)) = unit.interface {
                let target = Target::opaque(module, format!("`{}`", unit.name), None);
                module = checker.interface(source, specifications, &target)?;
            }
            checker.units.items.append(&mut items);
            Ok((defined, module))
        })
    }

    fn interface(
        &mut self,
        source: SourceId,
        specifications: Vec<Specification>,
        target: &Target,
    ) -> Checked<Module> {
        let span = Span::new(source, 0..0);
        let signature = ModuleType { kind: ModuleTypeKind::Signature(specifications), span };
        let sealed = self.ascribe(&signature, target);
        Ok(self.recover(sealed)?.unwrap_or_else(Module::broken))
    }

    /// The module of the file that has this name, if there is one.
    pub fn file_module(&mut self, name: &Name) -> Checked<Option<Module>> {
        if self.in_library(name.span) {
            return Ok(None);
        }
        match self.units.modules.get(&name.text) {
            Some(Some(module)) => return Ok(Some(module.clone())),
            Some(None) => {
                let error = self.cycle(name);
                self.units.modules.insert(name.text.clone(), Some(Module::broken()));
                self.report(error)?;
                return Err(Stop::Reported);
            }
            None => {}
        }
        match self.units.files.find(&name.text, name.span, self.sources, &mut self.errors) {
            Found::Unit(unit) => Ok(Some(self.named_unit(unit, Some(name.span))?.1)),
            Found::InterfaceOnly(source, specifications) => {
                self.interface_alone(name, source, specifications).map(Some)
            }
            Found::Program | Found::Stubs | Found::Missing => Ok(None),
        }
    }

    /// A `.mli` with no `.ml` is its own implementation, as long as it has only types.
    fn interface_alone(
        &mut self,
        name: &Name,
        source: SourceId,
        specifications: Vec<Specification>,
    ) -> Checked<Module> {
        let unit = Unit {
            name: name.text.clone(),
            source,
            items: specifications.into_iter().map(as_item).collect::<Result<_, _>>().map_err(
                |span| {
                    Diagnostic::new(format!("the module `{}` has no implementation", name.text))
                        .at(name.span, "has a `.mli` file, but no `.ml` file")
                        .at(span, "this has to be defined")
                },
            )?,
            interface: None,
        };
        Ok(self.named_unit(unit, Some(name.span))?.1)
    }

    fn cycle(&self, name: &Name) -> Diagnostic {
        let pending = &self.units.pending;
        let cycle = &pending[pending.iter().rposition(|(it, _)| *it == name.text).unwrap_or(0)..];
        if let [_] = cycle {
            return Diagnostic::new(format!("the module `{}` uses itself", name.text))
                .at(name.span, "names this very file")
                .help("a file uses its own definitions without the name of its module");
        }
        let names = cycle.iter().map(|(name, _)| name).chain([&name.text]).join(" -> ");
        let error = Diagnostic::new(format!("these modules depend on each other: {names}"))
            .at(name.span, "this closes the cycle")
            .help("move what they share into a file of its own");
        let uses = cycle.iter().tuple_windows().take(SHOWN_USES);
        uses.fold(error, |error, ((user, _), (used, span))| match span {
            Some(span) => error.at(*span, format!("`{user}` uses `{used}`")),
            None => error,
        })
    }

    /// Warns if the user has a file that this module of the library hides.
    pub fn note_library_module(&mut self, name: &Name) {
        if !self.in_library(name.span) {
            self.warnings.extend(self.units.files.hidden_by_library(&name.text, name.span));
        }
    }
}

/// How many of the uses that make a cycle its message points at.
const SHOWN_USES: usize = 5;

/// The item that implements a specification, or else the place of what needs code.
fn as_item(specification: Specification) -> Result<crate::syntax::tree::Item, Span> {
    use crate::syntax::tree::{Item, ModuleExpr, ModuleKind, ModulePath, Statement};
    Ok(match specification {
        Specification::Types(group) => Item::Types(group),
        Specification::ModuleType(name, signature) => Item::ModuleType(name, signature),
        Specification::Hole(hole) => Item::Hole(hole),
        Specification::Open(ModulePath::Named(path)) => Item::Statement(Statement::Open(
            ModuleExpr { span: path.span(), kind: ModuleKind::Path(path) }.into(),
        )),
        Specification::Open(path) => return Err(path.span()),
        Specification::Include(signature) => return Err(signature.span),
        Specification::Exception(variant) => return Err(variant.name.span),
        Specification::TypeSubstitution(definitions) => return Err(definitions[0].name.span),
        Specification::Value(name, _)
        | Specification::Module(name, _)
        | Specification::ModuleSubstitution(name, _)
        | Specification::ModuleTypeSubstitution(name, _) => return Err(name.span),
    })
}
