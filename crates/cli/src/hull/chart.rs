//! Square charts in SVG, for the hull's picture and the strength report.

use crate::number::rounded;

pub(crate) const HULL_COLOUR: &str = "#1f6fb2";
pub(crate) const MCCORMICK_COLOUR: &str = "#f2c48d";
pub(crate) const INK: &str = "#1b1b1b";

/// The size of a chart with its labels, and the left, top and side of its frame, in pixels.
const SIZE: [f64; 2] = [270.0, 280.0];
const LEFT: f64 = 58.0;
const TOP: f64 = 32.0;
const SIDE: f64 = 200.0;

/// Makes text safe inside an element.
pub(crate) fn escape(text: &str) -> String {
    let is_unprintable = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_unprintable, "\u{fffd}")
}

pub(crate) struct Axis {
    label: &'static str,
    range: [f64; 2],
    is_logarithmic: bool,
}

impl Axis {
    pub(crate) fn linear(label: &'static str, [low, high]: [f64; 2]) -> Self {
        let pad = if low < high { 0.0 } else { low.abs().max(1.0) / 2.0 };
        Self { label, range: [low - pad, high + pad], is_logarithmic: false }
    }

    /// From 1 to the first power of ten above `most`.
    pub(crate) fn logarithmic(label: &'static str, most: f64) -> Self {
        Self { label, range: [0.0, most.max(1.0).log10().floor() + 1.0], is_logarithmic: true }
    }

    fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.max(1.0).log10() } else { value };
        ((value - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0)
    }

    /// Round values in the range, as many as their labels leave room for.
    fn ticks(&self) -> Vec<(f64, String)> {
        const MOST_CHARACTERS: usize = 24;
        let [low, high] = self.range;
        let unit = if self.is_logarithmic { 1.0 } else { 10_f64.powf(((high - low) / 5.0).log10().floor()) };
        let with_step = |step: f64| -> Vec<(f64, String)> {
            let values = (0..=MOST_CHARACTERS).map(|i| ((low / step).ceil() + i as f64) * step);
            let values = values.take_while(|&v| v <= high + step * 1e-9);
            values
                .map(|v| if self.is_logarithmic { 10_f64.powf(v) } else { v })
                .map(|v| (v, rounded(v, 12)))
                .collect()
        };
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.len() <= 6 && ticks.iter().map(|(_, text)| text.len()).sum::<usize>() <= MOST_CHARACTERS
        };
        [1.0, 2.0, 5.0, 10.0, 20.0, 50.0]
            .into_iter()
            .map(|m| with_step(m * unit))
            .find(fits)
            .unwrap_or_default()
    }
}

pub(crate) struct Chart {
    axes: [Axis; 2],
    body: String,
}

impl Chart {
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        let (middle, bottom) = (LEFT + SIDE / 2.0, TOP + SIDE);
        let mut body =
            format!("<text x='{middle}' y='20' font-size='13' font-weight='600'>{}</text>\n", escape(title));
        for (value, text) in x.ticks() {
            let at = LEFT + SIDE * x.share(value);
            body += &format!(
                "<path d='M{at:.1} {TOP}V{bottom}' stroke='#e8e8e8'/><text x='{at:.1}' y='{}'>{text}</text>\n",
                bottom + 15.0
            );
        }
        for (value, text) in y.ticks() {
            let at = bottom - SIDE * y.share(value);
            body += &format!("<path d='M{LEFT} {at:.1}h{SIDE}' stroke='#e8e8e8'/>");
            body +=
                &format!("<text x='{}' y='{:.1}' text-anchor='end'>{text}</text>\n", LEFT - 5.0, at + 4.0);
        }
        body += &format!(
            "<rect x='{LEFT}' y='{TOP}' width='{SIDE}' height='{SIDE}' fill='none' stroke='#999'/>\n"
        );
        body += &format!("<text x='{middle}' y='{}'>{}</text>\n", bottom + 33.0, x.label);
        body +=
            &format!("<text transform='translate(16 {}) rotate(-90)'>{}</text>\n", TOP + SIDE / 2.0, y.label);
        Self { axes: [x, y], body }
    }

    fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [LEFT + SIDE * self.axes[0].share(x), TOP + SIDE * (1.0 - self.axes[1].share(y))]
    }

    fn pixels(&self, points: &[[f64; 2]]) -> String {
        let mut pixels: Vec<String> =
            points.iter().map(|&point| self.pixel(point)).map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        pixels.dedup();
        pixels.join(" ")
    }

    pub(crate) fn area(&mut self, points: &[[f64; 2]], colour: &str) {
        self.body += &format!(
            "<polygon points='{}' fill='{colour}' stroke='{colour}' stroke-width='0.5'/>\n",
            self.pixels(points)
        );
    }

    pub(crate) fn line(&mut self, points: &[[f64; 2]], colour: &str) {
        self.body += &format!(
            "<polyline points='{}' fill='none' stroke='{colour}' stroke-width='1.5'/>\n",
            self.pixels(points)
        );
    }

    /// A dot that shows `note` under the pointer.
    pub(crate) fn dot(&mut self, point: [f64; 2], note: &str) {
        self.circle(point, note, &format!("fill='{HULL_COLOUR}'"));
    }

    /// Like [`Self::dot`], but hollow.
    pub(crate) fn ring(&mut self, point: [f64; 2], note: &str) {
        self.circle(point, note, &format!("fill='white' stroke='{HULL_COLOUR}'"));
    }

    fn circle(&mut self, point: [f64; 2], note: &str, paint: &str) {
        let [x, y] = self.pixel(point);
        let note = escape(note);
        self.body += &format!(
            "<circle cx='{x:.1}' cy='{y:.1}' r='3.5' {paint} opacity='0.75'><title>{note}</title></circle>\n"
        );
    }
}

/// One picture: a caption and a key of `(colour, meaning)`, if there is a caption, over a row of charts.
pub(crate) fn figure(caption: &str, key: &[(&str, &str)], charts: &[Chart]) -> String {
    let (least_width, head) = if caption.is_empty() { (0.0, 0.0) } else { (3.0 * SIZE[0], 54.0) };
    let row = SIZE[0] * charts.len() as f64;
    let width = row.max(least_width) + 10.0;
    let height = head + SIZE[1];
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' height='{height}' \
         font-family='system-ui, sans-serif' font-size='11' text-anchor='middle' fill='{INK}'>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    if !caption.is_empty() {
        svg += &format!("<text x='{}' y='24' font-size='15'>{}</text>\n", width / 2.0, escape(caption));
    }
    for (i, (colour, meaning)) in key.iter().enumerate() {
        let x = width / 2.0 + 130.0 * (i as f64 - key.len() as f64 / 2.0) + 20.0;
        svg += &format!("<rect x='{x}' y='37' width='12' height='12' fill='{colour}'/>");
        svg +=
            &format!("<text x='{}' y='47.5' font-size='12' text-anchor='start'>{meaning}</text>\n", x + 17.0);
    }
    for (i, chart) in charts.iter().enumerate() {
        svg += &format!(
            "<g transform='translate({} {head})'>\n{}</g>\n",
            (width - row) / 2.0 - 5.0 + SIZE[0] * i as f64,
            chart.body
        );
    }
    svg + "</svg>\n"
}
