//! Reads a crate's source into modules, and resolves each path to the module that defines it.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// The names from the crate's root to a module, or the segments of a path in the source.
pub type Names = Vec<String>;

/// What the rules need to know of one module. Items under `#[cfg(test)]` are left out.
#[derive(Default)]
pub struct Module {
    /// The names of the items that it defines.
    items: BTreeSet<String>,
    /// The path behind each name that a `use` brings in.
    imports: BTreeMap<String, Names>,
    /// The paths before `::*`.
    globs: Vec<Names>,
    /// Every path in its code, its private imports and its macro calls.
    pub paths: Vec<Names>,
    /// For each `impl` block, the paths in its type and in its trait.
    pub impl_headers: Vec<Vec<Names>>,
    /// Constructs that reach other code without a path.
    pub loopholes: Vec<String>,
}

pub struct Crate {
    pub modules: BTreeMap<Names, Module>,
}

impl Crate {
    /// `source_of` gives the text of a module's file.
    pub fn read(source_of: &dyn Fn(&[String]) -> String) -> Self {
        let mut this = Self { modules: BTreeMap::new() };
        let root = syn::parse_file(&source_of(&[])).unwrap();
        this.add(Vec::new(), &root.items, source_of);
        this
    }

    fn add(&mut self, name: Names, items: &[syn::Item], source_of: &dyn Fn(&[String]) -> String) {
        let mut module = Module::default();
        for item in items.iter().filter(|item| !is_for_tests(item)) {
            module.items.extend(name_of(item));
            let syn::Item::Mod(child) = item else {
                module.visit_item(item);
                continue;
            };
            for attribute in &child.attrs {
                module.visit_attribute(attribute);
            }
            let child_name = [&name[..], &[child.ident.to_string()]].concat();
            let child_items = match &child.content {
                Some((_, items)) => items.clone(),
                None => syn::parse_file(&source_of(&child_name)).unwrap().items,
            };
            self.add(child_name, &child_items, source_of);
        }
        self.modules.insert(name, module);
    }

    /// The module that defines what a path names, behind any re-exports. `None` for a path into
    /// another crate, and for a local name.
    pub fn definition(&self, from: &[String], path: &[String]) -> Option<Names> {
        self.resolve(from, path, 0).map(|found| found.module)
    }

    fn resolve(&self, from: &[String], path: &[String], depth: usize) -> Option<Resolved> {
        let mut module = from.to_vec();
        for segment in path {
            match segment.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => _ = module.pop(),
                name => {
                    let found = self.look_up(&module, name, depth)?;
                    if !found.is_module {
                        return Some(found);
                    }
                    module = found.module;
                }
            }
        }
        Some(Resolved { module, is_module: true })
    }

    fn look_up(&self, within: &[String], name: &str, depth: usize) -> Option<Resolved> {
        // `use csv::csv;` and glob imports of each other would otherwise never end.
        const LONGEST_CHAIN_OF_IMPORTS: usize = 8;
        let child = [within, &[name.to_owned()]].concat();
        let module = self.modules.get(within)?;
        if self.modules.contains_key(&child) {
            return Some(Resolved { module: child, is_module: true });
        }
        if module.items.contains(name) {
            return Some(Resolved { module: within.to_vec(), is_module: false });
        }
        if depth == LONGEST_CHAIN_OF_IMPORTS {
            return None;
        }
        if let Some(path) = module.imports.get(name) {
            return self.resolve(within, path, depth + 1);
        }
        module.globs.iter().find_map(|glob| {
            let source = self.resolve(within, glob, depth + 1)?;
            self.look_up(&source.module, name, depth + 1)
        })
    }
}

struct Resolved {
    module: Names,
    /// Whether the path names `module` itself, and not an item in it.
    is_module: bool,
}

fn name_of(item: &syn::Item) -> Option<String> {
    let name = match item {
        syn::Item::Const(item) => &item.ident,
        syn::Item::Enum(item) => &item.ident,
        syn::Item::Fn(item) => &item.sig.ident,
        syn::Item::Macro(item) => item.ident.as_ref()?,
        syn::Item::Static(item) => &item.ident,
        syn::Item::Struct(item) => &item.ident,
        syn::Item::Trait(item) => &item.ident,
        syn::Item::Type(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

fn is_for_tests(item: &syn::Item) -> bool {
    let attributes = match item {
        syn::Item::Fn(item) => &item.attrs,
        syn::Item::Impl(item) => &item.attrs,
        syn::Item::Mod(item) => &item.attrs,
        syn::Item::Use(item) => &item.attrs,
        _ => return false,
    };
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| {
        let condition = list.tokens.to_string().replace(' ', "");
        list.path.is_ident("cfg") && (condition == "test" || condition.starts_with("all(test,"))
    })
}

impl Module {
    fn add_use(&mut self, mut path: Names, tree: &syn::UseTree) {
        let (last, local_name) = match tree {
            syn::UseTree::Path(tree) => {
                path.push(tree.ident.to_string());
                return self.add_use(path, &tree.tree);
            }
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(path.clone(), tree);
                }
                return;
            }
            syn::UseTree::Glob(_) => {
                self.globs.push(path.clone());
                return self.paths.push(path);
            }
            syn::UseTree::Name(tree) if tree.ident == "self" => {
                ("self".to_owned(), path.last().unwrap().clone())
            }
            syn::UseTree::Name(tree) => (tree.ident.to_string(), tree.ident.to_string()),
            syn::UseTree::Rename(tree) => (tree.ident.to_string(), tree.rename.to_string()),
        };
        path.push(last);
        self.imports.insert(local_name, path.clone());
        self.paths.push(path);
    }

    /// A macro's arguments need not be Rust, so each run of `a::b::c` in them counts as a path.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        let mut path = Names::new();
        let mut colons = 0;
        for token in tokens {
            let continues_path = colons == 2;
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(name) if continues_path => path.push(name.to_string()),
                TokenTree::Ident(name) => {
                    self.end_path(&mut path);
                    path.push(name.to_string());
                }
                TokenTree::Group(group) => {
                    if continues_path {
                        self.loopholes.push("a group of imports inside a macro".to_owned());
                    }
                    self.end_path(&mut path);
                    self.add_paths_in(group.stream());
                }
                _ => self.end_path(&mut path),
            }
            colons = 0;
        }
        self.end_path(&mut path);
    }

    fn end_path(&mut self, path: &mut Names) {
        let path = std::mem::take(path);
        // A single name is a local one, or has been counted where it was imported.
        if path.len() > 1 {
            self.paths.push(path);
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(Names::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.end_path(&mut segments(path));
        visit::visit_path(self, path);
    }

    // `pub(in crate::model)` is no use of that module.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        if call.path.is_ident("include") && !call.tokens.to_string().contains("OUT_DIR") {
            self.loopholes.push("include!".to_owned());
        }
        self.add_paths_in(call.tokens.clone());
        visit::visit_macro(self, call);
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        for name in ["path", "macro_use", "macro_export"] {
            if attribute.path().is_ident(name) {
                self.loopholes.push(format!("#[{name}]"));
            }
        }
        if let syn::Meta::List(list) = &attribute.meta {
            self.add_paths_in(list.tokens.clone());
            if list.tokens.to_string().contains("\"crate::") {
                self.loopholes.push("a path in an attribute's string".to_owned());
            }
        }
    }

    fn visit_item_extern_crate(&mut self, _: &syn::ItemExternCrate) {
        self.loopholes.push("extern crate".to_owned());
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        let mut header = AllPaths(Vec::new());
        header.visit_type(&item.self_ty);
        if let Some((_, implemented, _)) = &item.trait_ {
            header.visit_path(implemented);
        }
        self.impl_headers.push(header.0);
        visit::visit_item_impl(self, item);
    }
}

struct AllPaths(Vec<Names>);

impl Visit<'_> for AllPaths {
    fn visit_path(&mut self, path: &syn::Path) {
        self.0.push(segments(path));
        visit::visit_path(self, path);
    }
}

fn segments(path: &syn::Path) -> Names {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}
