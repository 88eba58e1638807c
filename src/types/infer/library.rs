//! Puts the library in scope. A function of it is checked when a program first reaches it, so a
//! program pays only for what it uses.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::checker::{Checked, Checker, Meaning, Scope};
use super::declaration::TypeNames;
use super::missing;
use super::store::GENERIC;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Span};
use crate::syntax::tree::{self as syntax, Name};
use crate::types::tree::{BindingId, Expr, ExprKind, Item, Primitive, TypeId};

/// The constructors of `Stdlib` that another module has too.
const RE_EXPORTED: [(&str, &str); 4] =
    [("Option", "None"), ("Option", "Some"), ("Result", "Ok"), ("Result", "Error")];

pub(super) struct Library<'a> {
    pub source: SourceId,
    /// By their names, which have a module unless that is `Stdlib`.
    entries: IndexMap<String, Entry<'a>, FxBuildHasher>,
    modules: Vec<&'a str>,
    type_names: Rc<TypeNames>,
    /// What has been reached so far, each item after those that it uses.
    pub items: Vec<Item>,
}

struct Entry<'a> {
    module: &'a str,
    item: &'a syntax::Item,
    checked: Option<Definition>,
}

#[derive(Clone, Copy)]
enum Definition {
    Binding(BindingId),
    Primitive(Primitive, TypeId),
}

impl Library<'_> {
    pub fn new(source: SourceId) -> Self {
        Self {
            source,
            entries: IndexMap::default(),
            modules: Vec::new(),
            type_names: Rc::default(),
            items: Vec::new(),
        }
    }

    pub fn name(&self, entry: usize) -> &str {
        self.entries.get_index(entry).map_or("", |(name, _)| name)
    }
}

fn prefix_of(module: &str) -> String {
    if is_stdlib(module) { String::new() } else { format!("{module}.") }
}

fn is_stdlib(module: &str) -> bool {
    matches!(module, "Stdlib" | "Pervasives")
}

/// The rest of a name that starts with `Stdlib.`, which no definition of the user's can shadow.
fn within_stdlib(name: &Name) -> Option<&str> {
    name.qualified().filter(|(module, _)| is_stdlib(module)).map(|(_, rest)| rest)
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
        "raise" => Raise,
        "new_cell" => NewCell,
        "read_cell" => ReadCell,
        "write_cell" => WriteCell,
        "emit" => Emit,
        "flip" => Flip,
        "uniform_int" => UniformInt,
        "reward" => Reward,
        "choose" => Choose,
        "any_int" => AnyInt,
        "assume" => Assume,
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    /// Declares the library's types, and lists its values.
    pub fn load_library(&mut self, modules: &'a [syntax::Module]) -> Checked<()> {
        self.declare_builtin_types(Span::new(self.library.source, 0..0));
        for syntax::Module { name: Name { text: module, .. }, items } in modules {
            self.library.modules.push(module);
            self.scope.prefix = prefix_of(module);
            for item in items {
                let Some(name) = item.defined_name() else {
                    self.top_level_item(item, &mut Vec::new())?;
                    continue;
                };
                let name = [self.scope.prefix.as_str(), &name.text].concat();
                self.library.entries.insert(name, Entry { module, item, checked: None });
            }
        }
        self.scope.prefix.clear();
        for (module, constructor) in RE_EXPORTED {
            Rc::make_mut(&mut self.scope.type_names).re_export(module, constructor);
        }
        self.library.type_names = self.scope.type_names.clone();
        Ok(())
    }

    pub fn resolve(&self, name: &Name) -> Option<Meaning> {
        let entry = |name: &str| self.library.entries.get_index_of(name).map(Meaning::Library);
        if let Some(rest) = within_stdlib(name) {
            return entry(rest);
        }
        let sibling = || entry(&[self.scope.prefix.as_str(), &name.text].concat());
        self.scope.get(&name.text).or_else(sibling).or_else(|| entry(&name.text))
    }

    pub fn unknown_value(&self, name: &Name) -> Diagnostic {
        let name = Name::new(within_stdlib(name).unwrap_or(&name.text), name.span);
        let library = || self.library.entries.keys().map(String::as_str);
        let error = missing::value(&name, self.scope.names().chain(library()));
        let suffix = format!(".{}", name.text);
        match library().find(|known| known.ends_with(&suffix)) {
            Some(qualified) if error.help.is_none() => {
                error.help(format!("did you mean `{qualified}`?"))
            }
            _ => error,
        }
    }

    /// The types, constructors and labels among which `name` is to be found, and its name there.
    pub fn type_names_for<'n>(&self, name: &'n Name) -> (Rc<TypeNames>, &'n str) {
        match within_stdlib(name) {
            Some(rest) => (self.library.type_names.clone(), rest),
            None => (self.scope.type_names.clone(), &name.text),
        }
    }

    pub fn open(&mut self, name: &Name) -> Checked<()> {
        let module = within_stdlib(name).unwrap_or(&name.text);
        if !is_stdlib(module) && !self.library.modules.contains(&module) {
            return Err(missing::module(name, self.library.modules.iter().copied()).into());
        }
        self.poll()?;
        let prefix = prefix_of(module);
        Rc::make_mut(&mut self.scope.type_names).open(&self.library.type_names, &prefix);
        for (index, (name, entry)) in self.library.entries.iter().enumerate() {
            if entry.module == module || is_stdlib(entry.module) && is_stdlib(module) {
                self.scope.bind(&name[prefix.len()..], Meaning::Library(index));
            }
        }
        Ok(())
    }

    /// A use of an entry of the library.
    pub fn library_value(&mut self, entry: usize, span: Span) -> Checked<Expr> {
        let definition = match self.library.entries[entry].checked {
            Some(definition) => definition,
            None => self.check_entry(entry)?,
        };
        let (kind, ty) = match definition {
            Definition::Binding(binding) => return self.use_of(binding, span),
            Definition::Primitive(primitive, ty) => (ExprKind::Primitive(primitive), ty),
        };
        let (ty, _) = self.instance(ty, span)?;
        if matches!(self.library.name(entry), "==" | "!=") {
            self.physical.note_comparison(self.store.get(ty).parts()[0], span);
        }
        Ok(Expr { kind, ty, span })
    }

    /// Checks an entry at the top level of its module, wherever the checker is at the moment.
    fn check_entry(&mut self, entry: usize) -> Checked<Definition> {
        let Entry { module, item, .. } = self.library.entries[entry];
        let scope = Scope::new(self.library.type_names.clone(), prefix_of(module));
        let outer_scope = std::mem::replace(&mut self.scope, scope);
        let outer_level = std::mem::take(&mut self.store.level);
        let definition = self.define_entry(entry, item);
        self.scope = outer_scope;
        self.store.level = outer_level;
        self.library.entries[entry].checked = definition.as_ref().ok().copied();
        definition
    }

    fn define_entry(&mut self, entry: usize, item: &syntax::Item) -> Checked<Definition> {
        if let syntax::Item::External { ty, primitive, .. } = item {
            let ty = self.inside(|checker| checker.annotation(ty))?;
            self.store.move_local_variables(ty, GENERIC, primitive.span)?;
            let known = primitive_named(&primitive.text);
            let known = known.ok_or_else(|| missing::unknown("primitive", primitive, []))?;
            return Ok(Definition::Primitive(known, ty));
        }
        // A definition binds its own name before any other.
        let (binding, mut items) = (self.bindings.next_idx(), Vec::new());
        self.top_level_item(item, &mut items)?;
        self.library.items.append(&mut items);
        self.bindings[binding].name = self.library.name(entry).to_owned();
        Ok(Definition::Binding(binding))
    }
}
