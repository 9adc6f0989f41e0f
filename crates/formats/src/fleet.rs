//! The names of fleets. Agents of one fleet may see each other, so a name that strangers share by
//! accident is a leak.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;
use veilpath_core::{Warning, WarningKind};

use crate::error::{listed, quoted};
use crate::number;
use crate::text::{is_spreadsheet_error, title_key};

/// What people write for "no value", as [`title_key`] gives it.
const PLACEHOLDERS: &str = "none no na nan nat null nil nothing nobody noone nofleet noowner void false \
    unknown unk unassigned undefined unspecified unnamed unset notset notgiven notknown notassigned \
    notapplicable notavailable notspecified nodata novalue empty blank missing pending \
    standalone notinafleet notinanyfleet notyet notyetknown notyetassigned notdefined \
    tba tbc tbd todo tobedecided tobedetermined tobeconfirmed xx xxx xxxx placeholder \
    kein keine ka keineangabe nv nb ohne unbekannt leer aucun aucune inconnu néant nd vide \
    ninguno ninguna desconocido vacío vacías enblanco nessuno nessuna vuoto nenhum vazio \
    geen nvt onbekend leeg 无 無 空白 なし 不明 未定 없음 нет пусто";
/// Words of names that may be placeholders or may be meant, and so stay fleets with a warning.
const DOUBTFUL: &str = "not non without sans other others misc various independent individual solo \
    alone single default external";
/// Emoji and letters that people type for a dash, a cross or a question mark.
const MARKS: &str = "➖❌❎✕✖✗✘❓❔🚫⛔ーㅡ\u{1173}";
/// Endings that a firm's name has or lacks without being another firm's.
const LEGAL_FORMS: [&str; 9] = ["inc", "ltd", "llc", "gmbh", "corp", "co", "ag", "sa", "bv"];
/// Names are compared in pairs, so only this many are.
const COMPARED_NAMES: usize = 2_000;

/// Whether `name` says that there is no fleet, as `-`, `N.A.`, `(none)`, `TBD` and `#REF!` do.
pub fn is_fleet_placeholder(name: &str) -> bool {
    let name = narrow(name);
    name.chars().all(is_mark)
        || number::decimal(&name) == Some(-1.0)
        || is_spreadsheet_error(&name)
        || is_among(&title_key(&name), PLACEHOLDERS)
}

/// A name with its full-width letters and marks made the usual ones.
fn narrow(name: &str) -> String {
    name.trim().nfkc().collect()
}

/// Whether a character names nothing. An emoji may name a fleet.
fn is_mark(letter: char) -> bool {
    let is_emoji = matches!(letter, '\u{2600}'..='\u{27bf}' | '\u{2b00}'..='\u{2bff}')
        || ('\u{1f000}'..='\u{1faff}').contains(&letter);
    MARKS.contains(letter) || !(letter.is_alphanumeric() || is_emoji)
}

fn is_among(key: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == key)
}

/// Whether some words of `name` are a placeholder or doubtful, as in `n/a (contractor)`.
fn has_doubtful_words(name: &str) -> bool {
    const COMPARED_WORDS: usize = 12;
    const WORDS_OF_A_PLACEHOLDER: usize = 3;
    let words = name.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut words: Vec<String> = words.take(COMPARED_WORDS).map(title_key).collect();
    // In `fleet no. 2` the word is short for "number".
    if matches!(&words[..], [.., no, last] if no == "no" && number::whole(last).is_some()) {
        words.truncate(words.len() - 2);
    }
    let mut runs = (1..=WORDS_OF_A_PLACEHOLDER).flat_map(|length| words.windows(length));
    runs.any(|run| [PLACEHOLDERS, DOUBTFUL].iter().any(|list| is_among(&run.concat(), list)))
}

/// What the user should be told about the fleets that some agents are given: the names that are
/// taken to mean no fleet, and those that look like slips for each other.
pub fn fleet_warnings<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Warning> {
    remarks(names).into_iter().map(|text| Warning::new(WarningKind::Reading, text)).collect()
}

pub(crate) fn remarks<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut counts = BTreeMap::new();
    for name in names.into_iter().filter(|name| !matches!(name.trim(), "" | "-")) {
        *counts.entry(name).or_insert(0) += 1;
    }
    let (placeholders, fleets): (Vec<&str>, Vec<&str>) =
        counts.keys().partition(|name| is_fleet_placeholder(name));
    let mut remarks = Vec::new();
    if !placeholders.is_empty() {
        remarks.push(format!("an agent whose fleet is {} stands alone", listed(placeholders)));
    }
    // A lookup in a spreadsheet gives 0 for an empty cell, and people strike one out with an x.
    // Beside 1 or y, they begin a series.
    let is_number = |name: &str, value: f64| number::decimal(&narrow(name)) == Some(value);
    let is_letter = |name: &str, letter: &str| title_key(&narrow(name)) == letter;
    let has_one = fleets.iter().any(|name| is_number(name, 1.0));
    let has_y = fleets.iter().any(|name| is_letter(name, "y"));
    let is_doubtful = |name: &&&str| {
        counts[**name] > 1
            && ((is_number(name, 0.0) && !has_one)
                || (is_letter(name, "x") && !has_y)
                || has_doubtful_words(&narrow(name)))
    };
    remarks.extend(fleets.iter().filter(is_doubtful).take(10).map(|name| {
        format!("the agents of the fleet {} may see each other; write - for no fleet", quoted(name))
    }));
    let spellings: Vec<_> = fleets.iter().take(COMPARED_NAMES).map(|it| spelling(it)).collect();
    let pairs = (0..spellings.len()).flat_map(|later| (0..later).map(move |first| (first, later)));
    let alike = pairs.filter(|&(first, later)| are_alike(&spellings[first], &spellings[later]));
    remarks.extend(alike.take(10).collect::<BTreeSet<_>>().into_iter().map(|(first, later)| {
        let (first, later) = (quoted(fleets[first]), quoted(fleets[later]));
        format!("{first} and {later} are two fleets; if they are meant as one, spell them alike")
    }));
    remarks
}

/// The letters and digits of a name, without a legal form at its end.
fn spelling(name: &str) -> Vec<char> {
    const COMPARED_LETTERS: usize = 64;
    let name = match name.trim().rsplit_once(' ') {
        Some((firm, form)) if LEGAL_FORMS.contains(&title_key(form).as_str()) => firm,
        _ => name,
    };
    title_key(name).chars().take(COMPARED_LETTERS).collect()
}

/// Whether two spellings are equal, or one slip apart. Those of a series, such as `fleet 1` and
/// `fleet 2` or `team A` and `team B`, differ on purpose.
fn are_alike(first: &[char], second: &[char]) -> bool {
    const SHORTEST_WITH_A_SLIP: usize = 4;
    let is_long = first.len().max(second.len()) >= SHORTEST_WITH_A_SLIP;
    let head = first.iter().zip(second).take_while(|(a, b)| a == b).count();
    let (first, second) = (&first[head..], &second[head..]);
    let tail = first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count();
    match (&first[..first.len() - tail], &second[..second.len() - tail]) {
        ([], []) => head > 0,
        ([letter], []) | ([], [letter]) => is_long && letter.is_alphabetic(),
        ([a], [b]) => is_long && a.is_alphabetic() && b.is_alphabetic() && head > 0 && tail > 0,
        ([a, b], [c, d]) => is_long && a.is_alphabetic() && (a, b) == (d, c),
        _ => false,
    }
}
