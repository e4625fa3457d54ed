//! Text in any script, and tables.

use image::GrayImage;
use render::protocol::Task;
use render::words::Word;
use render::{Failure, Medium, Order, Strength, Undrawable, Variant, Watermark};
use sharelog_core::storage::preview::Source;

use super::{previews, source};

fn text(content: &str) -> Source {
    source(Medium::Text, content.to_owned())
}

fn table(content: &str) -> Source {
    source(Medium::of(&render::sniff("table.csv", content.as_bytes())).unwrap(), content.to_owned())
}

async fn draw(source: &Source, order: Order) -> GrayImage {
    image::load_from_memory(&previews().picture(source, order).await.unwrap().bytes).unwrap().into_luma8()
}

/// The words of each page.
async fn pages(source: &Source) -> Vec<Vec<Word>> {
    let (previews, mut pages) = (previews(), Vec::new());
    for page in 1..=previews.describe(source).await.unwrap().pages {
        pages.push(previews.inquire(source, Task::Words { page }).await.unwrap());
    }
    pages
}

fn lines(words: &[Word]) -> Vec<String> {
    let line = |words: &[Word]| words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    words.split_inclusive(|word| word.ends_line).map(line).collect()
}

fn rect(words: &[Word], text: &str) -> [f32; 4] {
    words.iter().find(|word| word.text == text).unwrap_or_else(|| panic!("no {text}")).rect
}

#[tokio::test]
async fn arabic_is_joined_in_text_and_in_watermarks() {
    // Unicode has a character for each joined form: initial, medial, medial and final.
    let (typed, joined) = ("محمد", "\u{fee3}\u{fea4}\u{fee4}\u{feaa}");
    let small = Order { variant: Variant { width: Some(500), ..Variant::default() }, ..Order::default() };
    assert!(draw(&text(typed), small.clone()).await == draw(&text(joined), small.clone()).await);

    let marked = async |words: &str| {
        let watermark = Some(Watermark { text: words.to_owned(), strength: Strength::Strong });
        draw(&text(""), Order { watermark, ..small.clone() }).await
    };
    assert!(marked(typed).await == marked(joined).await);
    // Forced to run from left to right, the same letters must be typed backwards to look the same.
    assert!(marked("שלום").await == marked("\u{202d}םולש").await);
    assert!(marked("لا · 2027-03-02").await == marked("\u{202d}\u{fefb} · 2027-03-02").await);
    assert!(marked("שלום").await != marked("םולש").await);
}

#[tokio::test]
async fn words_are_in_reading_order_and_where_their_ink_is() {
    let content = "Paid to محمد علي today\nשלום big wide עולם\nक्ष क्\u{200c}ष";
    let (source, words) = (text(content), &pages(&text(content)).await[0]);
    assert_eq!(lines(words), content.lines().collect::<Vec<_>>());
    for from_the_left in [&["Paid", "to", "علي", "محمد", "today"][..], &["עולם", "big", "wide", "שלום"]]
    {
        assert!(from_the_left.is_sorted_by_key(|word| rect(words, word)[0]), "{from_the_left:?}");
    }
    assert!(rect(words, "Paid")[0] < 0.1 && rect(words, "שלום")[2] > 0.9);
    let width = |word| rect(words, word)[2] - rect(words, word)[0];
    assert!(width("क्ष") < 0.8 * width("क्\u{200c}ष"), "two consonants become one letter");

    let picture = draw(&source, Order { dpi: Some(216), ..Order::default() }).await;
    assert_eq!(picture.dimensions(), (1752, 2541));
    let mut ink = vec![0; words.len()];
    for (x, y, _) in picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] < 128) {
        let (x, y) = (x as f32 / 1752.0, y as f32 / 2541.0);
        let holds = |[left, top, right, bottom]: [f32; 4]| {
            (left - 0.003..right + 0.003).contains(&x) && (top - 0.003..bottom + 0.003).contains(&y)
        };
        ink[words.iter().position(|word| holds(word.rect)).expect("ink outside every word")] += 1;
    }
    assert!(ink.iter().all(|&pixels| pixels > 30), "{ink:?}");
}

#[tokio::test]
async fn a_page_in_a_script_that_no_font_has_is_withheld() {
    // Among the rarest Chinese characters.
    let rare = "\u{30000}\u{30001}";
    let source = text(&format!("Two empty boxes leave this sentence readable: {rare}\u{c}{rare}"));
    let previews = previews();
    assert!(previews.picture(&source, Order { dpi: Some(18), ..Order::default() }).await.is_ok());
    let refusal = previews.picture(&source, Order { page: 2, ..Order::default() }).await.err();
    assert_eq!(refusal, Some(Failure::Withheld(Undrawable::Font).into()));
}

#[tokio::test]
async fn values_are_split_as_they_were_saved() {
    let cases: [(&str, &[&str]); 6] = [
        ("a,b\r\n\"x, \"\"y\"\"\",1\r\n", &["a b", "x, \"y\" 1"]),
        ("\u{feff}x;1,5\ny;2,5", &["x 1,5", "y 2,5"]),
        ("a, b\tc\n1;2\t3\n", &["a, b c", "1;2 3"]),
        ("sep=:\na:b,c\n1:2,3\n", &["a b,c", "1 2,3"]),
        ("Title\na,b\n1\n2,3,4\n5,\"one\ntwo\"\n", &["Title", "a b", "1", "2 3 4", "5", "one", "two"]),
        ("", &[]),
    ];
    for (content, expected) in cases {
        assert_eq!(lines(&pages(&table(content)).await[0]), expected, "{content:?}");
    }
}

#[tokio::test]
async fn a_long_table_repeats_its_header_and_loses_no_value() {
    let link = format!("https://example.com/{}", "a".repeat(50));
    let essay: Vec<_> = (0..500).map(|word| format!("word{word}")).collect();
    let mut content = format!("Item,Amount,Note\nPens,7,{link}\nDesk,\"1,250.00\",{}\n", essay.join(" "));
    content.extend((0..50).map(|row| format!("row{row},1\n")));
    let pages = pages(&table(&content)).await;
    assert!(pages.len() >= 3 && pages.iter().all(|page| lines(page)[0] == "Item Amount Note"));

    let edges = |words: [&str; 3], side: usize| words.map(|word| (rect(&pages[0], word)[side] * 1e3).round());
    assert_eq!(edges(["Item", "Pens", "Desk"], 0), edges(["Item"; 3], 0));
    assert_eq!(edges(["Amount", "7", "1,250.00"], 2), edges(["Amount"; 3], 2));

    let words = pages.concat();
    let starting =
        |start: &'static str| words.iter().map(|word| &word.text).filter(move |it| it.starts_with(start));
    assert!(starting("word").eq(&essay) && starting("https").eq([&link]));
    assert_eq!(starting("row").count(), 50);
    assert!(words.iter().all(|word| word.rect[2] < 1.0 && word.rect[3] < 1.0));
}

#[tokio::test]
async fn a_wide_table_goes_on_over_further_pages_with_its_rows_numbered() {
    let record = |name: &str, columns: std::ops::Range<u32>, separator: &str| {
        columns.map(|column| format!("{name}-{column:04}")).collect::<Vec<_>>().join(separator)
    };
    let pages =
        pages(&table(&format!("{}\n{}", record("title", 0..20, ","), record("value", 0..20, ",")))).await;
    assert_eq!(pages.len(), 2);
    for (page, columns, footer) in [(0, 0..14, "1–14 / 20"), (1, 14..20, "15–20 / 20")] {
        let [titles, values] = ["title", "value"].map(|name| record(name, columns.clone(), " "));
        assert_eq!(lines(&pages[page]), [format!("1 {titles}"), format!("2 {values}"), footer.to_owned()]);
    }
}
