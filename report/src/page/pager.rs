//! Keeping a page small: the end of each long list goes to further pages.

use std::cell::RefCell;

use maud::{Markup, html};

use super::document;

/// The bytes up to which a report is one page.
const WHOLE: usize = 4_000_000;
/// Those that each list keeps on a page that would be longer. A page has about twenty lists.
const SHARE: usize = 200_000;
/// Those of a further page.
const FURTHER: usize = 2_000_000;

pub struct Pager {
    name: String,
    share: usize,
    /// The text of each further page.
    further: RefCell<Vec<String>>,
}

impl Pager {
    /// The files of a page whose `body` is made with a pager: `index.html`, and any further ones.
    pub fn pages(name: &str, body: impl Fn(&Self) -> Markup) -> Vec<(String, Vec<u8>)> {
        let mut pager = Self { name: name.to_owned(), share: WHOLE, further: RefCell::default() };
        let mut first = body(&pager);
        if first.0.len() > WHOLE || !pager.further.take().is_empty() {
            pager.share = SHARE;
            pager.further.take();
            first = body(&pager);
        }
        let all = [document(name, &first)].into_iter().chain(pager.further.take());
        all.enumerate().map(|(number, page)| (file(number), page.into_bytes())).collect()
    }

    /// As many of the pieces as fit, and links to the rest. `what` they are is in the plural.
    pub fn list(&self, what: &str, pieces: impl IntoIterator<Item = Markup>) -> Markup {
        let mut pages = vec![String::new()];
        for piece in pieces {
            let last = pages.len() - 1;
            let room = if last == 0 { self.share } else { FURTHER };
            if pages[last].len() + piece.0.len() <= room {
                pages[last] += &piece.0;
            } else {
                pages.push(piece.0);
            }
        }
        let mut further = self.further.borrow_mut();
        let before = further.len();
        let links = |own: usize| {
            html! {
                @if pages.len() > 1 { nav.more {
                    "More " (what) ": "
                    @for part in 0..pages.len() {
                        @if part == own { b { (part + 1) } } @else {
                            a href=(file(if part == 0 { 0 } else { before + part })) { (part + 1) }
                        }
                        " "
                    }
                } }
            }
        };
        for (part, text) in pages.iter().enumerate().skip(1) {
            further.push(document(
                &self.name,
                &html! { (links(part)) (maud::PreEscaped(text)) (links(part)) },
            ));
        }
        html! { (maud::PreEscaped(&pages[0])) (links(0)) }
    }
}

fn file(number: usize) -> String {
    if number == 0 { "index.html".to_owned() } else { format!("page-{}.html", number + 1) }
}
