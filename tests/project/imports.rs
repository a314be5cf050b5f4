//! Which module of a crate names which, read from its source. Code under `#[cfg(test)]` is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// From the crate's root for a module, and as written for anything else.
pub type Name = Vec<String>;

#[derive(Default)]
struct Module {
    paths: Vec<Name>,
    /// What `use` brings in, by the name that it has here.
    brought_in: BTreeMap<String, Name>,
}

#[derive(Default)]
pub struct Crate(BTreeMap<Name, Module>);

impl Crate {
    pub fn read(root: &Path) -> Self {
        let mut this = Self::default();
        this.read_module(Name::new(), tokens_of(root), root.parent().unwrap());
        this
    }

    /// Each module with one that it names. An item counts where it is defined, not re-exported.
    pub fn imports(&self) -> BTreeSet<(Name, Name)> {
        let each = self.0.iter().flat_map(|(name, module)| {
            module.paths.iter().filter_map(|path| Some((name.clone(), self.home(name, path, 0)?)))
        });
        each.collect()
    }

    /// The module that defines what `path` names, if it is in this crate.
    fn home(&self, from: &Name, path: &[String], depth: usize) -> Option<Name> {
        let mut place = from.clone();
        for (position, step) in path.iter().enumerate() {
            let child = [&place[..], std::slice::from_ref(step)].concat();
            match step.as_str() {
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => place = child,
                _ => {
                    // The limit ends `use name::name`, which would be followed for ever.
                    return match self.0[&place].brought_in.get(step).filter(|_| depth < 16) {
                        Some(origin) => {
                            self.home(&place, &[origin, &path[position + 1..]].concat(), depth + 1)
                        }
                        None => (position > 0).then_some(place),
                    };
                }
            }
        }
        Some(place)
    }

    fn read_module(&mut self, name: Name, tokens: TokenStream, folder: &Path) {
        self.0.insert(name.clone(), Module::default());
        self.read_items(&name, tokens, folder);
    }

    fn read_items(&mut self, name: &Name, tokens: TokenStream, folder: &Path) {
        let tokens = Vec::from_iter(tokens);
        let mut rest = &tokens[..];
        while let Some((first, after)) = rest.split_first() {
            rest = match (first, after) {
                (_, [TokenTree::Group(attribute), ..])
                    if is(first, "#")
                        && attribute.stream().to_string().replace(' ', "") == "cfg(test)" =>
                {
                    let end = after.iter().position(|token| is(token, ";") || is_block(token));
                    &after[end.map_or(after.len(), |end| end + 1)..]
                }
                (_, [TokenTree::Ident(child), body, after @ ..]) if is(first, "mod") => {
                    let folder = folder.join(child.to_string());
                    let tokens = match body {
                        TokenTree::Group(body) => body.stream(),
                        _ if folder.join("mod.rs").exists() => tokens_of(&folder.join("mod.rs")),
                        _ => tokens_of(&folder.with_extension("rs")),
                    };
                    self.read_module([&name[..], &[child.to_string()]].concat(), tokens, &folder);
                    after
                }
                (TokenTree::Group(group), _) => {
                    self.read_items(name, group.stream(), folder);
                    after
                }
                _ if is(first, "use") => self.module(name).read_path(Name::new(), after, true),
                (TokenTree::Ident(_), _) if past_colons(after).is_some() => {
                    self.module(name).read_path(Name::new(), rest, false)
                }
                _ => after,
            };
        }
    }

    fn module(&mut self, name: &Name) -> &mut Module {
        self.0.get_mut(name).unwrap()
    }
}

impl Module {
    /// Reads `a::b::{c, d as e}`, and returns what follows it.
    fn read_path<'a>(
        &mut self,
        mut path: Name,
        mut rest: &'a [TokenTree],
        is_use: bool,
    ) -> &'a [TokenTree] {
        while let [TokenTree::Ident(step), after @ ..] = rest {
            path.push(step.to_string());
            rest = after;
            let Some(after) = past_colons(after) else { break };
            rest = after;
            if let [TokenTree::Group(list), after @ ..] = rest {
                for item in Vec::from_iter(list.stream()).split(|token| is(token, ",")) {
                    if !item.is_empty() {
                        self.read_path(path.clone(), item, is_use);
                    }
                }
                return after;
            }
        }
        let known_as = match rest {
            [word, alias, ..] if is(word, "as") => Some(alias.to_string()),
            [glob, ..] if is(glob, "*") => None,
            _ => path.iter().rfind(|step| *step != "self").cloned(),
        };
        self.brought_in.extend(known_as.filter(|_| is_use).map(|name| (name, path.clone())));
        self.paths.push(path);
        rest
    }
}

fn tokens_of(file: &Path) -> TokenStream {
    let text =
        fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    text.parse().unwrap()
}

fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(word) => word == text,
        TokenTree::Punct(mark) => text.chars().eq([mark.as_char()]),
        _ => false,
    }
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

fn past_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [first, second, rest @ ..] if is(first, ":") && is(second, ":") => Some(rest),
        _ => None,
    }
}
