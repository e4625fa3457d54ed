//! A form's fields on a page, each with its label, its hint and its fault.

use events::Language;
use maud::{Markup, Render, html};

use crate::console::form::{Form, SEEN};
use crate::console::guard::TOKEN_FIELD;

/// A value, and the words for it.
pub type Choice<'a> = (&'a str, &'a str);

/// The languages of recipients' pages and mail, after the choice of none.
pub fn languages(none: &str) -> Vec<Choice<'_>> {
    let each = Language::ALL.map(|language| (language.tag(), language.names()[0]));
    [("", none)].into_iter().chain(each).collect()
}

#[derive(Clone, Copy)]
enum Control<'a> {
    Input(&'a str),
    Area,
    Select(&'a [Choice<'a>]),
    Tick,
}

pub struct Field<'a> {
    form: &'a Form,
    name: &'a str,
    label: &'a str,
    control: Control<'a>,
    hint: Option<&'a str>,
    placeholder: Option<&'a str>,
    autocomplete: &'a str,
    required: bool,
    autofocus: bool,
}

impl Form {
    pub fn field<'a>(&'a self, name: &'a str, label: &'a str) -> Field<'a> {
        Field {
            form: self,
            name,
            label,
            control: Control::Input("text"),
            hint: None,
            placeholder: None,
            autocomplete: "off",
            required: false,
            autofocus: false,
        }
    }

    /// One of a few, each with a line that explains it.
    pub fn radios(&self, name: &str, legend: &str, choices: &[(&str, &str, &str)]) -> Markup {
        let options = html! {
            div.options {
                @for (value, label, hint) in choices {
                    label.option {
                        input type="radio" name=(name) value=(value) checked[self.text(name) == *value] required;
                        span { strong { (label) } span.hint { (hint) } }
                    }
                }
            }
        };
        self.group(name, legend, options)
    }

    /// Any number of many.
    pub fn ticks(&self, name: &str, legend: &str, choices: &[Choice]) -> Markup {
        let boxes = html! {
            div.ticks {
                @for (value, label) in choices {
                    label.choice {
                        input type="checkbox" name=(name)
                            value=(value) checked[self.all(name).any(|given| given == *value)];
                        (label)
                    }
                }
            }
        };
        self.group(name, legend, boxes)
    }

    fn group(&self, name: &str, legend: &str, controls: Markup) -> Markup {
        html! {
            fieldset {
                legend { (legend) }
                (controls)
                @if let Some(fault) = self.fault(name) { p.fault role="alert" { (fault) } }
            }
        }
    }

    pub fn hidden(&self, name: &str) -> Markup {
        html! { @for value in self.all(name) { input type="hidden" name=(name) value=(value); } }
    }

    /// `fields`, under any problem that none of them shows.
    pub fn checked(&self, fields: Markup) -> Markup {
        html! {
            @if let Some(problem) = self.problem().filter(|_| !shows_fault(&fields)) {
                p.notice.bad role="alert" { (problem.detail) }
            }
            (fields)
        }
    }

    /// What goes inside a form that is posted.
    pub fn posted(&self, token: &str, fields: Markup) -> Markup {
        html! {
            input type="hidden" name=(TOKEN_FIELD) value=(token);
            (self.hidden(SEEN))
            p.notice.bad role="alert" data-offline hidden { "The server could not be reached. Try again." }
            (self.checked(fields))
        }
    }
}

/// Fields that are a click away. They lie open if one of them is at fault.
pub fn fold(title: &str, hint: &str, fields: Markup) -> Markup {
    html! {
        details.fold open[shows_fault(&fields)] {
            summary { strong { (title) } span.hint { (hint) } }
            div.stack { (fields) }
        }
    }
}

/// Users' text cannot pass for this, because its quotation marks are escaped.
fn shows_fault(fields: &Markup) -> bool {
    fields.0.contains("class=\"fault\"")
}

impl<'a> Field<'a> {
    /// The input's `type`. What was typed into a password is never sent back.
    pub fn kind(self, kind: &'a str) -> Self {
        Self { control: Control::Input(kind), ..self }
    }

    pub fn area(self) -> Self {
        Self { control: Control::Area, ..self }
    }

    pub fn select(self, choices: &'a [Choice<'a>]) -> Self {
        Self { control: Control::Select(choices), ..self }
    }

    pub fn tick(self) -> Self {
        Self { control: Control::Tick, ..self }
    }

    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint: Some(hint).filter(|hint| !hint.is_empty()), ..self }
    }

    pub fn placeholder(self, placeholder: &'a str) -> Self {
        Self { placeholder: Some(placeholder), ..self }
    }

    pub fn autocomplete(self, autocomplete: &'a str) -> Self {
        Self { autocomplete, ..self }
    }

    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn autofocus(self) -> Self {
        Self { autofocus: true, ..self }
    }
}

impl Render for Field<'_> {
    fn render(&self) -> Markup {
        let Self { form, name, label, control, hint, placeholder, autocomplete, required, autofocus } = *self;
        // A dialog's fields share a document with those of the page behind it.
        let id = format!("{name}-{}", label.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_lowercase());
        let (value, fault) = (form.text(name), form.fault(name));
        let invalid = fault.as_ref().map(|_| "true");
        let notes = (hint.is_some() || fault.is_some()).then(|| format!("{id}-notes"));
        let explanation = html! {
            @if let Some(notes) = &notes {
                div id=(notes) {
                    @if let Some(fault) = &fault { p.fault { (fault) } }
                    @if let Some(hint) = hint { p.hint { (hint) } }
                }
            }
        };
        let control = match control {
            Control::Tick => {
                return html! {
                    div.choice {
                        input type="checkbox" id=(id) name=(name) checked[!value.is_empty()] required[required]
                            aria-invalid=[invalid] aria-describedby=[&notes];
                        div { label for=(id) { (label) } (explanation) }
                    }
                };
            }
            Control::Input(kind) => html! {
                input type=(kind) id=(id)
                    name=(name) value=[(!matches!(kind, "password" | "file")).then_some(value)]
                    step=[(kind == "number").then_some("any")] placeholder=[placeholder] autocomplete=(autocomplete)
                    required[required] autofocus[autofocus] aria-invalid=[invalid] aria-describedby=[&notes];
            },
            Control::Area => html! {
                textarea id=(id) name=(name) rows="2" placeholder=[placeholder] required[required] autofocus[autofocus]
                    aria-invalid=[invalid] aria-describedby=[&notes] { (value) }
            },
            Control::Select(choices) => html! {
                select id=(id) name=(name) aria-invalid=[invalid] aria-describedby=[&notes] {
                    @for (choice, words) in choices { option value=(choice) selected[*choice == value] { (words) } }
                }
            },
        };
        html! { div.field { label for=(id) { (label) } (control) (explanation) } }
    }
}
