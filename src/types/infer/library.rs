//! Puts the library in scope. A file of it is parsed when a program first uses it, and a value or a
//! submodule is checked when the program first reaches it. So a program pays only for what it uses.

use std::rc::Rc;

use super::checker::{Checked, Checker, Stop};
use super::missing;
use super::scope::{Module, ModuleEntry, Names, Value, View};
use super::store::NamedId;
use crate::base::builtin::Builtin;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Sources, Span};
use crate::syntax::parse_structure;
use crate::syntax::tree::{self as syntax, Name, Statement, TypeExpr};
use crate::types::library::FILES;
use crate::types::tree::{ExprKind, Item, Primitive};

/// The modules in which an unknown name is looked for, so as to suggest it.
const COMMON_MODULES: [&str; 7] =
    ["List", "Printf", "Array", "String", "Option", "Hashtbl", "Random"];

pub(super) struct Library {
    /// All files, one after the other.
    pub source: SourceId,
    files: Vec<File>,
    pub definitions: Vec<Definition>,
    /// What has been reached so far, each item after those that it uses.
    pub items: Vec<Item>,
    /// The scope in which a file starts: all of `Stdlib`.
    pub scope: Names,
    pub option: NamedId,
    pub format: NamedId,
    pub suspension: NamedId,
}

struct File {
    span: Span,
    /// What its items see, and what it defines.
    loaded: Option<(Names, Module)>,
}

/// An item that defines values or a module.
pub(super) struct Definition {
    file: usize,
    /// Taken out when its check begins.
    item: Option<syntax::Item>,
    /// What its names meant before it, and still mean inside it.
    shadowed: Vec<(Rc<str>, Value)>,
    defined: Option<Rc<Names>>,
}

impl Library {
    pub fn new(sources: &mut Sources) -> Self {
        let text: String = FILES.iter().map(|(_, text)| *text).collect();
        let (source, mut end) = (sources.add("<library>", text), 0);
        let files = FILES.iter().map(|(_, text)| {
            end += text.len();
            File { span: Span::new(source, end - text.len()..end), loaded: None }
        });
        Self {
            source,
            files: files.collect(),
            definitions: Vec::new(),
            items: Vec::new(),
            scope: Names::default(),
            // These three are known once `Stdlib` is loaded.
            option: NamedId::LIST,
            format: NamedId::LIST,
            suspension: NamedId::LIST,
        }
    }

    /// The module and the name of a value that a file defines at its top level.
    pub fn name_of<'v>(&self, value: &'v Value) -> Option<(&'static str, &'v str)> {
        let Value::Library(item, name) = value else { return None };
        Some((FILES[self.definitions[*item].file].0, name))
    }

    /// The module whose file holds this span.
    pub fn module_around(&self, span: Span) -> Option<&'static str> {
        let file = self.files.partition_point(|file| file.span.end <= span.start);
        FILES.get(file).filter(|_| span.source == self.source).map(|(name, _)| *name)
    }
}

fn prefix_of(file: usize) -> String {
    if file == 0 { String::new() } else { format!("{}.", FILES[file].0) }
}

fn primitive_named(name: &str) -> Option<Primitive> {
    use Primitive::*;
    Some(match name {
        "add" => Add,
        "subtract" => Subtract,
        "multiply" => Multiply,
        "negate" => Negate,
        "divide" => Divide,
        "modulo" => Modulo,
        "float_of_int" => FloatOfInt,
        "int_of_float" => IntOfFloat,
        "not" => Not,
        "equal" => Equal,
        "not_equal" => NotEqual,
        "less" => Less,
        "less_equal" => LessEqual,
        "greater" => Greater,
        "greater_equal" => GreaterEqual,
        "compare" => Compare,
        "alike" => Alike,
        "same" => Same,
        "raise" => Raise,
        "exit" => Exit,
        "hash" => Hash,
        "char_code" => CharCode,
        "char_of_code" => CharOfCode,
        "array_make" => ArrayMake,
        "array_copy" => ArrayCopy,
        "array_length" => ArrayLength,
        "array_get" => ArrayGet,
        "array_set" => ArraySet,
        "new_cell" => NewCell,
        "read_cell" => ReadCell,
        "write_cell" => WriteCell,
        "emit" => Emit,
        "flip" => Flip,
        "uniform_int" => UniformInt,
        "reward" => Reward,
        "choose" => Choose,
        "choose_int" => ChooseInt,
        "any_int" => AnyInt,
        "assume" => Assume,
        _ => return None,
    })
}

impl Checker<'_> {
    /// Declares the predefined types, and loads `Stdlib`.
    pub fn load_library(&mut self) -> Checked<()> {
        let mut scope = self.predefined_types(Span::new(self.library.source, 0..0));
        for (file, (name, _)) in FILES.iter().enumerate() {
            scope.modules.insert(*name, ModuleEntry::LibraryFile(file));
        }
        scope.modules.insert("Pervasives", ModuleEntry::LibraryFile(0));
        self.library.scope = scope;
        let stdlib = self.library_file(0)?;
        let names = self.names_of(&stdlib, self.library.files[0].span)?;
        let named = |name| {
            let declared = names.types.get(name).and_then(|entry| self.store.head(entry.body));
            declared.ok_or(Stop::Reported)
        };
        (self.library.option, self.library.format, self.library.suspension) =
            (named("option")?, named("format4")?, named("lazy_t")?);
        self.library.scope = Names::clone(&names);
        Ok(())
    }

    pub fn library_file(&mut self, file: usize) -> Checked<Module> {
        if let Some((_, module)) = &self.library.files[file].loaded {
            return Ok(module.clone());
        }
        let span = self.library.files[file].span;
        let items = parse_structure(self.sources, span, &mut self.errors);
        self.in_file(&prefix_of(file), self.library.scope.clone(), |checker| {
            // `Stdlib` has the predefined names too, so it is all of its scope.
            checker.exports = (file > 0).then(Names::default);
            for item in items {
                if let Some(item) = checker.put_off(file, item) {
                    checker.publish(file);
                    let mut items = Vec::new();
                    checker.item(&item, &mut items)?;
                    checker.library.items.append(&mut items);
                }
            }
            Ok(checker.publish(file))
        })
    }

    /// Lets others see the file that is being loaded, as far as it has come.
    fn publish(&mut self, file: usize) -> Module {
        let identity = self.identity_at(self.library.files[file].span);
        let exports = self.exports.as_ref().unwrap_or(&self.scope);
        let module = Module::structure(identity, exports.clone());
        self.library.files[file].loaded = Some((self.scope.clone(), module.clone()));
        module
    }

    /// Defines the names of an item without checking it. Returns an item that cannot wait.
    fn put_off(&mut self, file: usize, item: syntax::Item) -> Option<syntax::Item> {
        let (index, mut shadowed) = (self.library.definitions.len(), Vec::new());
        let values = match &item {
            syntax::Item::External { name, .. } => vec![name],
            syntax::Item::Statement(Statement::Let { definitions, .. }) => {
                definitions.iter().filter_map(|definition| definition.pattern.name()).collect()
            }
            syntax::Item::Statement(Statement::Module(name, _)) => {
                let key: Rc<str> = self.key(name).into();
                let entry = ModuleEntry::LibraryItem(index, key.clone());
                self.define(|names| names.modules.insert(key.clone(), entry.clone()));
                Vec::new()
            }
            _ => return Some(item),
        };
        for name in values {
            let key: Rc<str> = self.key(name).into();
            shadowed.extend(self.scope.values.get(&key).map(|value| (key.clone(), value.clone())));
            self.define_value(name, Value::Library(index, key));
        }
        let definition = Definition { file, item: Some(item), shadowed, defined: None };
        self.library.definitions.push(definition);
        None
    }

    /// What an item of the library defines.
    pub fn library_item(&mut self, index: usize) -> Checked<Rc<Names>> {
        let definition = &mut self.library.definitions[index];
        if let Some(defined) = &definition.defined {
            return Ok(defined.clone());
        }
        let (file, shadowed) = (definition.file, std::mem::take(&mut definition.shadowed));
        let (Some(item), Some((scope, _))) =
            (definition.item.take(), &self.library.files[file].loaded)
        else {
            let message = format!("a definition of `{}` depends on itself", FILES[file].0);
            return Err(Diagnostic::new(message).into());
        };
        let (mut scope, mut items) = (scope.clone(), Vec::new());
        shadowed.into_iter().for_each(|(key, value)| scope.values.insert(key, value));
        if let syntax::Item::Statement(Statement::Module(name, _)) = &item
            && let Some(outer) = self.library.scope.modules.get(&name.text)
        {
            scope.modules.insert(name.text.as_str(), outer.clone());
        }
        let defined = Rc::new(self.in_file(&prefix_of(file), scope, |checker| {
            checker.exporting(|checker| checker.item(&item, &mut items))
        })?);
        self.library.items.append(&mut items);
        self.library.definitions[index].defined = Some(defined.clone());
        Ok(defined)
    }

    pub fn primitive(&mut self, name: &Name, ty: &TypeExpr, primitive: &Name) -> Checked<()> {
        let known = primitive_named(&primitive.text)
            .or_else(|| Builtin::named(&primitive.text).map(Primitive::Builtin))
            .ok_or_else(|| missing::unknown("primitive", &primitive.clone().into(), []))?;
        let implementation = Some(ExprKind::Primitive(known));
        let view = View { ty: self.scheme(ty)?, implementation, span: name.span };
        self.define_value(name, Value::Viewed(view.into()));
        Ok(())
    }

    /// A common module that has a value of this name.
    pub fn library_module_with(&mut self, name: &str) -> Checked<Option<&'static str>> {
        for common in COMMON_MODULES {
            let Some(file) = FILES.iter().position(|(module, _)| *module == common) else {
                continue;
            };
            if self.library_file(file)?.names().is_some_and(|it| it.values.get(name).is_some()) {
                return Ok(Some(common));
            }
        }
        Ok(None)
    }
}
