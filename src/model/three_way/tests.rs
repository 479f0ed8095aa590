use proptest::prelude::*;

use super::*;
use crate::model::Element;

/// An array with an item for each letter.
fn array(letters: &str) -> Value {
    Value::Array(letters.chars().map(|letter| letter.to_string().into()).collect())
}

fn merged(base: &Value, current: &Value, wanted: &Value, wanted_wins: bool) -> (Value, Vec<String>) {
    let Merged { value, conflicts, .. } = merge(&Versions { base, current, wanted }, wanted_wins).unwrap();
    (value, conflicts)
}

#[test]
fn an_arrays_edit_follows_its_item() {
    for (base, current, wanted, expected, conflicts) in [
        ("abc", "xabc", "aBc", "xaBc", 0),
        ("abc", "Abc", "abC", "AbC", 0),
        ("abc", "abcx", "abcy", "abcxy", 0),
        ("abc", "abcx", "ac", "acx", 0),
        ("abc", "aXc", "AYc", "AXc", 1),
        ("abc", "ac", "aBc", "ac", 1),
        ("abc", "aXc", "ac", "aXc", 0),
        ("abc", "abcx", "ab", "abx", 0),
        ("abc", "cab", "ab", "ab", 0),
        ("abc", "cabx", "ab", "abx", 0),
        ("abc", "cb", "ab", "b", 0),
        ("abc", "xabc", "cab", "xcab", 0),
    ] {
        let (value, found) = merged(&array(base), &array(current), &array(wanted), false);
        assert_eq!((&value, found.len()), (&array(expected), conflicts), "{base} {current} {wanted}");
        let again = merged(&array(base), &value, &array(wanted), false);
        assert_eq!(again, (value, found), "again: {base} {current} {wanted}");
    }
    assert_eq!(merged(&array("abc"), &array("aXcd"), &array("aYc"), true).0, array("aYcd"));
}

#[test]
fn a_list_that_is_too_long_to_pair_is_not_merged() {
    let middle = "m".repeat(MAX_ITEMS);
    let [base, current, wanted] = ["a{}z", "ab{}z", "A{}Z"].map(|ends| array(&ends.replace("{}", &middle)));
    assert!(merge(&Versions { base: &base, current: &current, wanted: &wanted }, false).is_none());
}

#[test]
fn an_insertion_merges_with_any_single_edit_of_the_other_side() {
    const BASE: &str = "abcde";
    let spliced = |at: usize, removed: usize, added: &str| array(&[&BASE[..at], added, &BASE[at + removed..]].concat());
    for place in 0..=BASE.len() {
        let wanted = spliced(place, 0, "X");
        for current in (0..BASE.len()).flat_map(|at| [spliced(at, 1, ""), spliced(at, 1, "Y"), spliced(at, 0, "Y")]) {
            let (Value::Array(mut items), conflicts) = merged(&array(BASE), &current, &wanted, false) else { panic!() };
            let at = items.iter().position(|item| item.as_str() == Some("X")).unwrap();
            items.remove(at);
            assert_eq!((Value::Array(items), conflicts.len()), (current, 0));
        }
    }
}

/// A layout of views, each given as its id and its size.
fn layout(views: &[(&str, i32)]) -> Value {
    let mut root = Element::new("LinearLayout");
    for &(id, size) in views {
        root.push(Element::new("View").with("android:id", id).with("android:size", size));
    }
    root.into()
}

#[test]
fn an_edit_of_a_view_never_lands_on_its_neighbour() {
    let (base, wanted) = (layout(&[("a", 1), ("b", 1)]), layout(&[("a", 2), ("b", 1)]));
    let without_a = layout(&[("b", 1)]);
    assert_eq!(merged(&base, &without_a, &wanted, false), (without_a, vec!["<View a>".to_owned()]));
    let reordered = layout(&[("c", 1), ("b", 1), ("a", 1)]);
    assert_eq!(merged(&base, &reordered, &wanted, false), (layout(&[("c", 1), ("b", 1), ("a", 2)]), Vec::new()));
    let resized = layout(&[("a", 3), ("b", 4)]);
    assert_eq!(merged(&base, &resized, &wanted, false), (resized.clone(), vec!["android:size of <View a>".to_owned()]));
    assert_eq!(merged(&base, &resized, &wanted, true).0, layout(&[("a", 2), ("b", 4)]));
}

#[test]
fn removing_a_view_that_has_another_parent_is_a_conflict() {
    let wrapped = |inner: &[(&str, i32)]| {
        let (Value::Xml(mut root), Value::Xml(frame)) = (layout(&[("a", 1)]), layout(inner)) else { unreachable!() };
        root.push(frame);
        Value::from(root)
    };
    let (base, wanted) = (layout(&[("a", 1), ("b", 1)]), layout(&[("a", 1)]));
    let current = wrapped(&[("b", 2)]);
    assert_eq!(merged(&base, &current, &wanted, false), (current.clone(), vec!["<View b>".to_owned()]));
    assert_eq!(merged(&base, &current, &wanted, true).0, wrapped(&[]));
    assert_eq!(merged(&base, &wrapped(&[]), &wanted, false), (wrapped(&[]), Vec::new()));
}

fn view(tag: &str, attributes: &[(&str, &str)], children: &[Element]) -> Element {
    let mut element = Element::new(tag);
    attributes.iter().for_each(|&(name, value)| element.set_attribute(&format!("android:{name}"), value));
    children.iter().for_each(|child| element.push(child.clone()));
    element
}

/// A form in a scroll view. The attributes go to the root, to the form and to its button.
fn form(extra: &[(&str, &str)]) -> Element {
    let button = view("Button", &[&[("id", "ok")], extra].concat(), &[]);
    let fields = [view("TextView", &[("id", "prompt")], &[]), button];
    view("ScrollView", extra, &[view("LinearLayout", &[&[("padding", "20")], extra].concat(), &fields)])
}

fn under_title(content: Element) -> Value {
    view("LinearLayout", &[], &[view("LinearLayout", &[("id", "title")], &[]), content]).into()
}

#[test]
fn edits_follow_their_views_into_a_new_root() {
    let red = [("background", "red")];
    let (base, wanted, expected) = (form(&[]).into(), form(&red).into(), under_title(form(&red)));
    for is_forced in [false, true] {
        assert_eq!(merged(&base, &under_title(form(&[])), &wanted, is_forced), (expected.clone(), Vec::new()));
        assert_eq!(merged(&base, &expected, &wanted, is_forced), (expected.clone(), Vec::new()));
    }
    let unwrapped = merged(&under_title(form(&[])), &base, &expected, false);
    assert_eq!(unwrapped, (wanted, Vec::new()));
}

#[test]
fn a_root_is_not_taken_for_its_wrapper_of_the_same_tag() {
    let column = |extra| view("LinearLayout", extra, &[view("Button", &[("id", "ok")], &[])]);
    let red = column(&[("background", "red")]);
    let outcome = merged(&column(&[]).into(), &under_title(column(&[])), &red.clone().into(), false);
    assert_eq!(outcome, (under_title(red), Vec::new()));
}

#[test]
fn forcing_an_edit_that_has_no_place_gives_the_wanted_file() {
    let (base, wanted) = (form(&[]).into(), form(&[("background", "red")]).into());
    let current = under_title(view("Button", &[("id", "ok")], &[]));
    let conflicts = vec!["<ScrollView>".to_owned(), "<LinearLayout>".to_owned()];
    assert_eq!(merged(&base, &current, &wanted, false), (current.clone(), conflicts));
    assert_eq!(merged(&base, &current, &wanted, true).0, wanted);
}

#[test]
fn a_view_that_both_sides_rewrote_is_not_doubled() {
    let texts = |text| {
        let labels = [view("TextView", &[("text", "stays")], &[]), view("TextView", &[("text", text)], &[])];
        Value::from(view("LinearLayout", &[], &labels))
    };
    assert_eq!(merged(&texts("a"), &texts("b"), &texts("c"), false), (texts("b"), vec!["<TextView>".to_owned()]));
    assert_eq!(merged(&texts("a"), &texts("b"), &texts("c"), true).0, texts("c"));
}

#[test]
fn a_removal_from_a_row_that_is_past_recognising_is_a_conflict() {
    let rows = |cells: &[Element]| Value::from(view("Frame", &[], &[view("Row", &[], cells), view("Row", &[], &[])]));
    let (button, switch) = (view("Button", &[], &[]), view("Switch", &[], &[]));
    let current = rows(&[view("Image", &[], &[]), view("Switch", &[("tint", "red")], &[])]);
    let outcome = merged(&rows(&[button.clone(), switch]), &current, &rows(&[button]), false);
    assert_eq!(outcome, (current, vec!["<Switch>".to_owned()]));
}

proptest! {
    #![proptest_config(crate::seeded(2048))]

    #[test]
    fn a_side_that_did_not_change_gives_way(base in "[a-d]{0,6}", edited in "[a-d]{0,6}") {
        let (base, edited) = (array(&base), array(&edited));
        prop_assert_eq!(merged(&base, &base, &edited, false), (edited.clone(), Vec::new()));
        prop_assert_eq!(merged(&base, &edited, &base, false), (edited.clone(), Vec::new()));
        prop_assert_eq!(merged(&base, &edited, &edited, false), (edited, Vec::new()));
    }
}
