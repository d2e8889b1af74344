//! Any text as plain ASCII for `pdflatex`, or with the few accents that its default fonts have.

use crate::style::printable;

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda \
    μmu νnu ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta \
    ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ⟨langle ⟩rangle ≠neq □square";
/// Those from `À` to `ž` that need another font encoding.
const MISSING: &str = "ÐðÞþ×÷ĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";

fn symbol(c: char) -> Option<&'static str> {
    GREEK.split(' ').find_map(|entry| entry.strip_prefix(c)).filter(|_| !c.is_ascii())
}

/// For text mode.
pub(super) fn text(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match (c, symbol(c)) {
            (_, Some(symbol)) => out += &format!(r"\ensuremath{{\{symbol}}}"),
            ('#' | '%' | '&' | '_', _) => out.extend(['\\', c]),
            ('<' | '>' | '|', _) => out += &format!(r"\ensuremath{{{c}}}"),
            ('\\' | '$' | '^' | '~' | '"' | '{' | '}', _) => {
                out += &format!(r"\texttt{{\upshape\char{}}}", u32::from(c))
            }
            // Braces stop ligatures, and keep `[` and `*` from being read as part of a `\\` before.
            ('-' | '`' | '\'' | '[' | ']' | '*', _) => out.extend(['{', c, '}']),
            ('\t', _) => out.push(' '),
            ('…', _) => out += r"\ldots{}",
            (' '..='~', _) => out.push(c),
            ('À'..='ž', _) if !MISSING.contains(c) => out.push(c),
            _ => out += &format!(r"\codepoint{{{:04X}}}", u32::from(c)),
        }
    }
    out
}

/// A name for math mode: `a1` is a₁, and the second name spelled `x` is x^#2. A number is upright,
/// and so are the indices and labels of a derived name.
pub(super) fn name(label: &str, font: &str) -> String {
    if label.parse::<i64>().is_ok() {
        return format!("{{{label}}}");
    }
    if let Some(at) = label.find(['[', ':']).filter(|&at| at > 0) {
        return format!(r"{}\text{{{}}}", name(&label[..at], font), text(&label[at..]));
    }
    let (spelling, ordinal) = label.split_once('#').unwrap_or((label, ""));
    let unprimed = spelling.trim_end_matches('\'');
    let (stem, digits) = match unprimed.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => (unprimed, ""),
        stem => unprimed.split_at(stem.len()),
    };
    let mut chars = stem.chars();
    let mut out = match (chars.next(), chars.next(), font) {
        (Some(c), None, "it") if c.is_ascii_alphabetic() => stem.to_owned(),
        _ if stem.chars().all(|c| c.is_ascii_alphanumeric()) => format!(r"\math{font}{{{stem}}}"),
        _ => format!(r"\text{font}{{{}}}", text(stem)),
    };
    if !digits.is_empty() {
        out += &format!("_{{{digits}}}");
    }
    let primes = r"\prime".repeat(spelling.len() - unprimed.len());
    match ordinal {
        "" if primes.is_empty() => out,
        "" => format!("{out}^{{{primes}}}"),
        _ => format!(r"{out}^{{{primes}\#\text{{{}}}}}", text(ordinal)),
    }
}

/// Punctuation or a keyword of the model language, for math mode.
pub(super) fn sign(sign: &str) -> String {
    let known = match sign {
        "<" => r"\langle ",
        ">" => r"\rangle ",
        " | " => r"{}\mid{}",
        " + " => "{}+{}",
        " != " => r"\neq ",
        "new " => r"\nu ",
        "tau" => r"\tau ",
        "_" => r"\square ",
        "0" => r"\mathbf{0}",
        "…" => r"{\ldots}",
        ", " => r"{,}\,",
        "!" => "{!}",
        ". " => r".\,",
        // The channel that follows gets a bar.
        "'" => "",
        " <= " => r"\leq ",
        " >= " => r"\geq ",
        " * " => r"\times ",
        " % " => r"\bmod ",
        ":" => "{:}",
        ", \"" => r"{,}\,\text{``}",
        "\"" => r"\text{''}",
        _ if sign.contains(char::is_alphabetic) => return format!(r"\textsf{{{}}}", text(sign)),
        _ => sign,
    };
    known.to_owned()
}
