//! Which notation a text is in, when nobody says.

use pi_syntax::model::{Diagnostic, Diagnostics, Grammar, Model, Span};

use crate::lexer::{self, Dialect};
use crate::parse::{File, parse};
use crate::tree::Kind;
use crate::{Checked, Notation};

/// Reads CCS in whichever dialect it is written.
pub fn parse_ccs(text: &str, main_from: usize) -> Checked<File<'_>> {
    let has = |dialect, symbol: &str| {
        text.contains(symbol)
            && lexer::tokens(text, dialect).0.iter().any(|it| &text[it.span.range()] == symbol)
    };
    let has = |symbol| has(Dialect::Caal, symbol) || has(Dialect::Textbook, symbol);
    if !has(":=") && has("=") {
        return parse(text, Dialect::Caal, main_from);
    }
    parse(text, Dialect::PseuCo, main_from).or_else(|in_pseuco| {
        let mut file = parse(text, Dialect::Textbook, main_from).map_err(|other| {
            if other.span.start > in_pseuco.span.start { other } else { in_pseuco.clone() }
        })?;
        if file.clues.has_marks {
            let message = "this is not pseuCo's, so the file is read as CCS, where `a` meets `a!`";
            let warning = Diagnostic::warning(in_pseuco.span, message);
            file.warnings.push(warning.help("`--from pseuco` says what pseuCo would refuse"));
        }
        Ok(file)
    })
}

/// The other notation that a text is in, if any. `own` is what the model language makes of it, and
/// `named` is what its extension says.
pub fn foreign(own: &Result<Model, Diagnostics>, named: Option<Notation>) -> Option<Notation> {
    let text = own.as_ref().map_or_else(Diagnostics::text, Model::text);
    let other = named.filter(|&notation| notation != Notation::Pi);
    if has_agents(text) {
        return other.or_else(|| Some(which_workbench(text)));
    }
    match own {
        Ok(model) if matches!(model.grammar(), Grammar::First | Grammar::Second) => {
            in_spite_of(model, named)
        }
        Ok(_) if named == Some(Notation::Pi) => None,
        _ => other.or_else(|| by_content(text, own.as_ref().err(), named.is_some())),
    }
}

/// A text that is a model too is taken for another notation only on good evidence.
fn in_spite_of(model: &Model, named: Option<Notation>) -> Option<Notation> {
    let (text, is_first) = (model.text(), model.grammar() == Grammar::First);
    let file = match named {
        Some(Notation::Pi) => return None,
        Some(Notation::Pseuco) => return named,
        Some(Notation::Mwb) => parse(text, Dialect::Mwb, 0).ok()?,
        Some(Notation::Ccs) if !is_first => parse_ccs(text, 0).ok()?,
        Some(Notation::Ccs) | None => suspect(model, false)?,
    };
    let is_script = file.script.commands > 0;
    let is_foreign = match named {
        Some(_) => is_script || !is_first || (is_pseuco(&file) && file.errors.is_empty()),
        None => (is_script && !file.clues.is_loose) || differs_as_pseuco(&file),
    };
    // Stargazer calls a process that is not defined `0`.
    let is_whole = file.tree.ids().all(|id| match file.tree[id].kind {
        Kind::Call(callee) => file.tree.definition(callee).is_some(),
        _ => true,
    });
    let has_process = file.main.is_some() || !file.tree.definitions.is_empty();
    (is_foreign && is_whole && has_process).then(|| named.unwrap_or(Notation::Ccs))
}

fn by_content(text: &str, errors: Option<&Diagnostics>, is_named_pi: bool) -> Option<Notation> {
    let has_comments =
        text.lines().any(|line| line.trim_start().starts_with("* ") || line.contains("; *"));
    let is_ccs = match parse_ccs(text, 0) {
        // A `.pi` with a main process is ours with a slip in it, and gets help with that.
        Ok(file) if is_named_pi && file.main.is_some() => false,
        Ok(file) if !is_named_pi && is_pseuco(&file) => true,
        Ok(file) => {
            let is_like_caal = !is_named_pi && !file.clues.is_loose && file.main.is_none();
            !file.tree.definitions.is_empty()
                && (file.clues.foreign.is_some() || has_comments || is_like_caal)
        }
        // The reader that gets further has the better error.
        Err(error) => {
            let own = errors.and_then(|errors| errors.errors().first());
            !is_named_pi && own.is_some_and(|own| own.span.end < error.span.start)
        }
    };
    is_ccs.then_some(Notation::Ccs)
}

fn is_pseuco(file: &File<'_>) -> bool {
    file.dialect == Dialect::PseuCo && file.clues.has_marks
}

fn differs_as_pseuco(file: &File<'_>) -> bool {
    is_pseuco(file) && file.clues.foreign.is_some()
}

/// The model as CCS, if it is that too and might then mean something else. Most models are spared
/// the second reading.
fn suspect(model: &Model, is_named_pi: bool) -> Option<File<'_>> {
    let text = model.text();
    let may_be_command = model.main().end().index() - model.main().id().index() == 2;
    let may_be_pseuco =
        text.contains(":=") || (model.grammar() != Grammar::First && text.contains(['!', '?']));
    let may_be_regrouped = !is_named_pi && text.contains('+') && text.contains('|');
    let may_be_comment = text[model.main_span().range()].starts_with('*');
    (may_be_command || may_be_comment || may_be_pseuco || may_be_regrouped)
        .then(|| parse_ccs(text, 0).ok())?
}

/// A warning if a text that is read as a model looks like one that would mean something else.
/// `written` is that model, unless the text has no main process.
pub fn doubt(text: &str, written: Option<&Model>, named: Option<Notation>) -> Option<Diagnostic> {
    let file = match written {
        Some(model) => suspect(model, named == Some(Notation::Pi))?,
        None => parse_ccs(text, 0).ok()?,
    };
    let is_like_caal = file.dialect == Dialect::Caal && !file.clues.is_loose;
    let may_be_ccs = match named {
        Some(Notation::Ccs) => true,
        None => is_like_caal || written.is_none(),
        Some(_) => is_like_caal,
    };
    let (span, reading, help) = match (file.clues.foreign, written) {
        (Some(span), _) if is_pseuco(&file) => {
            (span, "and would mean something else in pseuCo", "if it is that, use `--from pseuco`")
        }
        (_, Some(model)) if file.main.is_none() && (is_like_caal || file.script.commands > 0) => {
            let help = "if it is a command or a comment, use `--from ccs`";
            (model.main_span(), "as the main process", help)
        }
        _ => {
            let span = regrouped(&file).filter(|_| may_be_ccs)?;
            (span, "where `+` binds tighter than `|`", "add parentheses, or use `--from ccs`")
        }
    };
    let message = format!("this is read in the model language, {reading}");
    Some(Diagnostic::warning(span, message).help(help))
}

/// A warning if only its looks say that a file is CCS, and it would be grouped otherwise as a model.
pub fn guessed_precedence(file: &File<'_>) -> Option<Diagnostic> {
    let span = regrouped(file).filter(|_| file.clues.foreign.is_none())?;
    let message = "this looks like CCS and is read so, with `|` binding tighter than `+`";
    Some(Diagnostic::warning(span, message).help("say `--from ccs` or `--from pi`"))
}

/// The first `|` that CCS groups otherwise than the model language would.
fn regrouped(file: &File<'_>) -> Option<Span> {
    let mut nodes = file.tree.ids().map(|id| &file.tree[id]);
    nodes.find(|node| matches!(node.kind, Kind::Par { in_sum: true })).map(|par| par.span)
}

fn which_workbench(text: &str) -> Notation {
    let (tokens, _) = lexer::tokens(text, Dialect::Mwb);
    let has = |word| tokens.iter().any(|token| &text[token.span.range()] == word);
    // The Concurrency Workbench ends everything with `;`, and the Mobility Workbench nothing.
    let is_ccs = match (parse_ccs(text, 0), parse(text, Dialect::Mwb, 0)) {
        (Ok(_), _) if has(";") => true,
        (Ok(ccs), _) if ccs.tree.definitions.iter().any(|it| !it.parameters.is_empty()) => {
            ccs.dialect == Dialect::PseuCo
        }
        (Ok(_), Ok(mwb)) => !has("t") && mwb.script.commands == 0,
        (Err(ccs), Err(mwb)) => ccs.span.start >= mwb.span.start,
        (ccs, _) => ccs.is_ok(),
    };
    if is_ccs { Notation::Ccs } else { Notation::Mwb }
}

/// Whether `agent Name` stands anywhere outside comments.
fn has_agents(text: &str) -> bool {
    text.contains("agent") && {
        let (tokens, _) = lexer::tokens(text, Dialect::Mwb);
        let word = |token: lexer::Token| &text[token.span.range()];
        tokens.windows(3).enumerate().any(|(at, three)| {
            let is_channel = at > 0 && matches!(word(tokens[at - 1]), "." | "|" | "+" | "=" | "'");
            word(three[0]) == "agent"
                && !is_channel
                && !three[1].starts_line
                && word(three[1]).starts_with(char::is_uppercase)
                && matches!(word(three[2]), "=" | "(" | "-" | "^" | "?" | "!")
        })
    }
}
