//! Charts as SVG for print: a white ground, a frame with ticks, and the legend or the colour bar beside it.
//!
//! Each chart becomes a [`Panel`], and the panels are stacked above the caption. All lengths are in pixels, and y
//! points down. No font is measured, so the width of a text is estimated from its number of characters.

use super::chart::PlotPoint;
use super::raster::{Raster, colour, fitted};
use super::{Axis, Chart, Marker, Palette, Scale, Stroke, Tick, Trace};
use crate::support::sort::sort_by_key;
use crate::support::text::{printable, wrap};

/// The curves' colours stay apart for colour-blind readers.
const PALETTE: Palette<&str> = Palette {
    text: "#000000",
    target: "#009e73",
    curves: ["#0072b2", "#d55e00", "#cc79a7", "#56b4e9", "#332288"],
    pins: ["#e69f00", "#777777", "#8c564b", "#999933"],
};
/// The colour of the lines that run across a plot from its ticks.
const GRID_COLOUR: &str = "#e3e3e3";

// The frame of a plot within its panel. A colour map may be narrower or lower, to keep its shape.
const LEFT: f64 = 100.0;
const TOP: f64 = 40.0;
const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 340.0;
const RIGHT: f64 = LEFT + WIDTH;
const BOTTOM: f64 = TOP + HEIGHT;

/// The room below the frame, for the ticks and the label of the x axis.
const BOTTOM_MARGIN: f64 = 54.0;
const TICK_LENGTH: f64 = 5.0;
const LINE_HEIGHT: f64 = 17.0;
/// The room that a line of the caption leaves below its baseline.
const CAPTION_DESCENT: f64 = 6.0;
/// The distance from the top of the frame up to the baseline of the title.
const TITLE_RISE: f64 = 14.0;
/// The distance from the bottom of the frame down to the baseline of the ticks' labels.
const X_TICK_LABEL_DROP: f64 = 20.0;
/// The distance from the bottom of the frame down to the baseline of the x axis's label.
const X_LABEL_DROP: f64 = 42.0;
/// The x of the baseline of the y axis's label in a plot.
const PLOT_Y_LABEL_X: f64 = 18.0;
/// The x of the baseline of the y axis's label in a colour map.
const MAP_Y_LABEL_X: f64 = LEFT - 55.0;
/// The distance between the frame of a plot and the labels of its y ticks.
const PLOT_TICK_LABEL_GAP: f64 = 7.0;
/// The distance between the frame of a map or of its colour bar and the labels of the ticks beside it.
const MAP_TICK_LABEL_GAP: f64 = 8.0;
/// The distance from the colour bar to the baseline of its label.
const BAR_LABEL_GAP: f64 = 80.0;
/// The width of a colour map's panel, with the colour bar and its labels.
const MAP_PANEL_WIDTH: f64 = RIGHT + 130.0;

// The legend. Each entry is a sample of the line, with the mark in its middle, and then the label.
const LEGEND_TOP: f64 = TOP + 8.0;
const SAMPLE_LEFT: f64 = RIGHT + 14.0;
const SAMPLE_MIDDLE: f64 = RIGHT + 28.0;
const SAMPLE_RIGHT: f64 = RIGHT + 42.0;
const LEGEND_LABEL_LEFT: f64 = RIGHT + 49.0;
/// The width of a plot's panel, apart from the longest label of its legend.
const PLOT_PANEL_WIDTH: f64 = RIGHT + 60.0;

// About the most ticks on the axes of a plot. Counts have wide labels, so fewer of them fit along x.
const MOST_X_TICKS: usize = 10;
const MOST_COUNT_TICKS: usize = 7;
const MOST_Y_TICKS: usize = 11;
// The frame of a colour map varies in size, so it may take one more tick for each such length.
const MAP_WIDTH_PER_TICK: f64 = 60.0;
const MAP_HEIGHT_PER_TICK: f64 = 40.0;

/// The estimated width of one character.
const CHARACTER_WIDTH: f64 = 7.0;
/// A text is centred on a height if its baseline lies this far below that height.
const BASELINE_OFFSET: f64 = 4.5;
/// The width of the colour bar, and its distance from the map.
const BAR_WIDTH: f64 = 16.0;
/// The number of colours in a colour map.
const COLOUR_COUNT: usize = 64;
/// Points closer than this are drawn as one, which keeps the chart of a long table small.
const FINEST_DETAIL: f64 = 0.05;
/// The characters in one line of the caption.
const CAPTION_COLUMNS: usize = 76;
/// The characters in one line of the legend.
const LEGEND_COLUMNS: usize = 34;
/// A panel is widened for a title of up to this many characters.
const MOST_TITLE_COLUMNS: usize = 200;

// The outlines of the marks, as paths that start from the mark's centre.
const CIRCLE: &str = "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0";
const SQUARE: &str = "m-2.6-2.6h5.2v5.2h-5.2z";
const TRIANGLE_UP: &str = "m0-3.6l3.3 6h-6.6z";
const TRIANGLE_DOWN: &str = "m0 3.6l3.3-6h-6.6z";
const SMALL_DIAMOND: &str = "m0-3.6l3.6 3.6-3.6 3.6-3.6-3.6z";
const LARGE_DIAMOND: &str = "m0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z";
const STAR: &str = "m0-7l1.8 5h5.2l-4.2 3.2 1.6 5.1-4.4-3.1-4.4 3.1 1.6-5.1-4.2-3.2h5.2z";
const CROSS: &str = "m-3-3l6 6m0-6l-6 6";
const PLUS: &str = "m-3.6 0h7.2m-3.6-3.6v7.2";
const RUG: &str = "m0 0v-7";
/// The hollow shapes that stand in for the characters with which a terminal tags its curves.
const TAG_SHAPES: [&str; 5] = [SQUARE, TRIANGLE_UP, TRIANGLE_DOWN, SMALL_DIAMOND, CIRCLE];

/// A place in a panel.
#[derive(Clone, Copy, PartialEq)]
struct Pixel {
    x: f64,
    y: f64,
}

impl Pixel {
    fn in_plot((x, y): PlotPoint) -> Self {
        Self { x: LEFT + x * WIDTH, y: TOP + (1.0 - y) * HEIGHT }
    }

    fn is_close_to(self, other: Self) -> bool {
        (self.x - other.x).abs().max((self.y - other.y).abs()) < FINEST_DETAIL
    }

    /// The two numbers as a path writes them.
    fn in_path(self) -> String {
        format!("{:.2} {:.2}", self.x, self.y)
    }
}

/// A straight piece of a line.
#[derive(Clone, Copy)]
struct Segment {
    from: Pixel,
    to: Pixel,
}

/// Some SVG elements, and the room that they take from the origin.
struct Panel {
    elements: Vec<String>,
    width: f64,
    height: f64,
}

/// The SVG document of some charts, one below the other, and of their caption.
pub fn draw(charts: &[Chart], caption: Option<&str>) -> String {
    let mut elements = Vec::new();
    let mut width = 0.0f64;
    let mut height = 0.0;
    for chart in charts {
        let panel = match &chart.raster {
            Some(raster) => map_panel(chart, raster),
            None => plot_panel(chart),
        };
        elements.push(format!("<g transform=\"translate(0 {height})\">\n{}\n</g>", panel.elements.join("\n")));
        width = width.max(panel.width).max(title_width(chart));
        height += panel.height;
    }

    if let Some(caption) = caption {
        for line in wrap(caption, CAPTION_COLUMNS) {
            elements.push(text(LEFT, height + LINE_HEIGHT - CAPTION_DESCENT, "start", &escaped(&line)));
            height += LINE_HEIGHT;
        }
    }

    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
        escaped(charts.first().map_or("", |chart| &chart.title)),
        elements.join("\n")
    )
}

/// A chart of traces, with its legend on the right.
fn plot_panel(chart: &Chart) -> Panel {
    let mut elements = vec![title(chart)];
    elements.extend(plot_ticks(chart));
    elements.push(x_label(&chart.x, WIDTH, BOTTOM));
    elements.push(upright_label(&chart.y, PLOT_Y_LABEL_X, HEIGHT));
    elements.push(frame(LEFT, WIDTH, HEIGHT));
    elements.extend(trace_elements(chart));

    let legend = legend_panel(chart);
    elements.extend(legend.elements);
    Panel { elements, width: legend.width, height: legend.height.max(BOTTOM + BOTTOM_MARGIN) }
}

/// The ticks of both axes of a plot, each with its label and a faint line across the plot.
fn plot_ticks(chart: &Chart) -> Vec<String> {
    let mut elements = Vec::new();
    let most_x_ticks = if chart.x.scale == Scale::Counts { MOST_COUNT_TICKS } else { MOST_X_TICKS };
    for Tick { share, label } in chart.x.ticks(most_x_ticks) {
        let x = Pixel::in_plot((share, 0.0)).x;
        let across = stroked(&format!("M{x:.1} {TOP}V{BOTTOM}"), GRID_COLOUR);
        let tick = stroked(&format!("M{x:.1} {BOTTOM}v-{TICK_LENGTH}"), PALETTE.text);
        elements.push(across + &tick);
        elements.push(text(x, BOTTOM + X_TICK_LABEL_DROP, "middle", &tick_label(&chart.x, &label)));
    }
    for Tick { share, label } in chart.y.ticks(MOST_Y_TICKS) {
        let y = Pixel::in_plot((0.0, share)).y;
        let across = stroked(&format!("M{LEFT} {y:.1}H{RIGHT}"), GRID_COLOUR);
        let tick = stroked(&format!("M{LEFT} {y:.1}h{TICK_LENGTH}"), PALETTE.text);
        elements.push(across + &tick);
        elements.push(text(LEFT - PLOT_TICK_LABEL_GAP, y + BASELINE_OFFSET, "end", &tick_label(&chart.y, &label)));
    }
    elements
}

/// The lines of all traces, and then their marks.
fn trace_elements(chart: &Chart) -> Vec<String> {
    let mut elements = Vec::new();
    for trace in &chart.traces {
        let in_pixels = |[from, to]: [PlotPoint; 2]| Segment { from: Pixel::in_plot(from), to: Pixel::in_plot(to) };
        let segments: Vec<Segment> = chart.segments(trace).into_iter().map(in_pixels).collect();
        elements.extend(line(trace, &segments));
    }

    // The large marks are drawn first, since they still show from underneath the small ones.
    let mut traces: Vec<&Trace> = chart.traces.iter().collect();
    sort_by_key(&mut traces, |trace| !matches!(trace.marker, Marker::Diamond | Marker::Star));
    for trace in traces {
        let mut pixels: Vec<Pixel> = chart.places(trace).into_iter().map(Pixel::in_plot).collect();
        pixels.dedup_by(|next, kept| next.is_close_to(*kept));
        elements.extend(pixels.into_iter().filter_map(|pixel| mark(trace, pixel)));
    }
    elements
}

/// A sample of each labelled trace beside its label, to the right of the plot.
fn legend_panel(chart: &Chart) -> Panel {
    let mut elements = Vec::new();
    let mut y = LEGEND_TOP;
    let mut longest_label = 0;
    for trace in chart.legend().filter(|trace| trace.marker != Marker::Ring) {
        let sample = Segment { from: Pixel { x: SAMPLE_LEFT, y }, to: Pixel { x: SAMPLE_RIGHT, y } };
        elements.extend(line(trace, &[sample]));
        elements.extend(mark(trace, Pixel { x: SAMPLE_MIDDLE, y }));
        for label in wrap(&trace.label, LEGEND_COLUMNS) {
            elements.push(text(LEGEND_LABEL_LEFT, y + BASELINE_OFFSET, "start", &typeset(&label)));
            longest_label = longest_label.max(label.chars().count());
            y += LINE_HEIGHT;
        }
    }
    Panel { elements, width: PLOT_PANEL_WIDTH + CHARACTER_WIDTH * longest_label as f64, height: y }
}

/// One path through some segments, in the style of a trace. There is none if nothing would be drawn.
fn line(trace: &Trace, segments: &[Segment]) -> Option<String> {
    let style = match trace.stroke {
        Stroke::Solid => "stroke-width=\"1.5\"",
        Stroke::Dashed => "stroke-width=\"1.1\" stroke-dasharray=\"6 4\"",
        Stroke::Dotted => "stroke-width=\"1.3\" stroke-dasharray=\"1.3 3\"",
        Stroke::None => return None,
    };
    if segments.is_empty() {
        return None;
    }

    let mut commands = Vec::new();
    // The place where the path so far ends, as it is written.
    let mut pen = String::new();
    for segment in with_tiny_segments_joined(segments) {
        let from = segment.from.in_path();
        if from != pen {
            commands.push(format!("M{from}"));
        }
        pen = segment.to.in_path();
        commands.push(format!("L{pen}"));
    }

    let path = commands.concat();
    let colour = PALETTE.of(trace.colour);
    Some(format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-linejoin=\"round\" {style}/>"))
}

/// Joins consecutive segments for as long as they stay within the finest detail of their start.
fn with_tiny_segments_joined(segments: &[Segment]) -> Vec<Segment> {
    let mut joined: Vec<Segment> = Vec::new();
    for &segment in segments {
        match joined.last_mut() {
            Some(last) if segment.from == last.to && last.from.is_close_to(segment.to) => last.to = segment.to,
            _ => joined.push(segment),
        }
    }
    joined
}

/// The mark of a trace at one place, if the trace has a mark in print.
fn mark(trace: &Trace, centre: Pixel) -> Option<String> {
    let colour = PALETTE.of(trace.colour);
    let (shape, fill) = match trace.marker {
        // The ring on the selected row belongs to the screen, not to the figure.
        Marker::None | Marker::Ring => return None,
        Marker::Dot => (CIRCLE, colour),
        Marker::Star => (STAR, colour),
        Marker::Diamond => (LARGE_DIAMOND, colour),
        Marker::Cross => (CROSS, "none"),
        Marker::Plus => (PLUS, "none"),
        Marker::Rug => (RUG, "none"),
        Marker::Tag(tag) => (TAG_SHAPES[tag as usize % TAG_SHAPES.len()], "#ffffff"),
    };
    let centre = centre.in_path();
    Some(format!("<path d=\"M{centre}{shape}\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.1\"/>"))
}

/// A colour map, with its colour bar on the right.
fn map_panel(chart: &Chart, raster: &Raster) -> Panel {
    let [width, height] = fitted([&chart.x, &chart.y], [WIDTH, HEIGHT]);
    let bottom = TOP + height;
    let bar_left = LEFT + width + BAR_WIDTH;
    let bar_right = bar_left + BAR_WIDTH;

    // The image has a cell for each value, so no mean over neighbours is taken.
    let no_reach = [0.0; 2];
    let map = Image { columns: raster.side, rows: raster.side, share_at: &|at| raster.share_around(at, no_reach) };
    let bar = Image { columns: 1, rows: COLOUR_COUNT, share_at: &|[_, y]| Some(y) };
    let mut elements = vec![
        title(chart),
        map.framed(LEFT, width, height),
        bar.framed(bar_left, BAR_WIDTH, height),
        x_label(&chart.x, width, bottom),
        upright_label(&chart.y, MAP_Y_LABEL_X, height),
        upright_label(&raster.scale, bar_right + BAR_LABEL_GAP, height),
    ];

    for Tick { share, label } in chart.x.ticks((width / MAP_WIDTH_PER_TICK) as usize + 1) {
        let x = LEFT + share * width;
        elements.push(stroked(&format!("M{x:.1} {bottom}v{TICK_LENGTH}"), PALETTE.text));
        elements.push(text(x, bottom + X_TICK_LABEL_DROP, "middle", &tick_label(&chart.x, &label)));
    }
    elements.extend(side_ticks(&chart.y, Side::Left, LEFT, height));
    elements.extend(side_ticks(&raster.scale, Side::Right, bar_right, height));

    Panel { elements, width: MAP_PANEL_WIDTH, height: bottom + BOTTOM_MARGIN }
}

/// An upright edge of a frame.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

/// The ticks of an upright axis and their labels, outside the edge of a frame at `x`.
fn side_ticks(axis: &Axis, side: Side, x: f64, height: f64) -> Vec<String> {
    let (outwards, anchor) = match side {
        Side::Left => (-1.0, "end"),
        Side::Right => (1.0, "start"),
    };
    let mut elements = Vec::new();
    for Tick { share, label } in axis.ticks((height / MAP_HEIGHT_PER_TICK) as usize + 2) {
        let y = TOP + height - share * height;
        elements.push(stroked(&format!("M{x:.1} {y:.1}h{}", TICK_LENGTH * outwards), PALETTE.text));
        elements.push(text(x + MAP_TICK_LABEL_GAP * outwards, y + BASELINE_OFFSET, anchor, &tick_label(axis, &label)));
    }
    elements
}

/// A grid of coloured cells.
struct Image<'a> {
    columns: usize,
    rows: usize,
    /// The place on the colour scale for a place [x, y] in the image, if it is known. All three run from 0 to 1.
    share_at: &'a dyn Fn([f64; 2]) -> Option<f64>,
}

impl Image<'_> {
    /// The image stretched to fill a frame, and that frame.
    fn framed(&self, left: f64, width: f64, height: f64) -> String {
        let bottom = TOP + height;
        let scale = format!("{:.4} {:.4}", width / self.columns as f64, -height / self.rows as f64);
        format!(
            "<g transform=\"translate({left} {bottom}) scale({scale})\" shape-rendering=\"crispEdges\">\n{}\n</g>\n{}",
            self.paths().join("\n"),
            frame(left, width, height)
        )
    }

    /// One path for each colour, made of the runs of cells that have it. A cell is one unit wide, and y points up.
    fn paths(&self) -> Vec<String> {
        let mut runs_by_colour = vec![Vec::new(); COLOUR_COUNT];
        for row in 0..self.rows {
            let colours: Vec<Option<usize>> = (0..self.columns).map(|column| self.colour_index(column, row)).collect();
            let mut start = 0;
            for run in colours.chunk_by(PartialEq::eq) {
                let length = run.len();
                if let Some(index) = run[0] {
                    runs_by_colour[index].push(format!("M{start} {row}h{length}v1h-{length}z"));
                }
                start += length;
            }
        }

        let mut paths = Vec::new();
        for (index, runs) in runs_by_colour.iter().enumerate() {
            if !runs.is_empty() {
                let [red, green, blue] = colour(index as f64 / (COLOUR_COUNT - 1) as f64);
                paths.push(format!("<path fill=\"#{red:02x}{green:02x}{blue:02x}\" d=\"{}\"/>", runs.concat()));
            }
        }
        paths
    }

    /// Which of the colours the middle of a cell has.
    fn colour_index(&self, column: usize, row: usize) -> Option<usize> {
        let x = (column as f64 + 0.5) / self.columns as f64;
        let y = (row as f64 + 0.5) / self.rows as f64;
        let share = (self.share_at)([x, y])?;
        Some((share * (COLOUR_COUNT - 1) as f64).round() as usize)
    }
}

fn frame(left: f64, width: f64, height: f64) -> String {
    format!("<rect x=\"{left}\" y=\"{TOP}\" width=\"{width}\" height=\"{height}\" fill=\"none\" stroke=\"#000000\"/>")
}

fn stroked(path: &str, colour: &str) -> String {
    format!("<path d=\"{path}\" stroke=\"{colour}\"/>")
}

fn title(chart: &Chart) -> String {
    text(LEFT, TOP - TITLE_RISE, "start", &typeset(&chart.title))
}

/// How wide the document must be for the title of a chart to fit.
fn title_width(chart: &Chart) -> f64 {
    LEFT + CHARACTER_WIDTH * chart.title.chars().count().min(MOST_TITLE_COLUMNS) as f64
}

/// The label of an axis, centred below a frame.
fn x_label(axis: &Axis, width: f64, bottom: f64) -> String {
    text(LEFT + width / 2.0, bottom + X_LABEL_DROP, "middle", &typeset(&axis.label))
}

/// The label of an axis, turned to read upwards and centred beside a frame, with its baseline at `x`.
fn upright_label(axis: &Axis, x: f64, height: f64) -> String {
    let label = text(-TOP - height / 2.0, x, "middle", &typeset(&axis.label));
    format!("<g transform=\"rotate(-90)\">{label}</g>")
}

/// The label of a tick with true minus signs, and on a log scale as ten with a raised exponent.
fn tick_label(axis: &Axis, label: &str) -> String {
    let label = label.replace('-', "−");
    match label.strip_prefix("1e") {
        Some(exponent) if axis.scale.is_log() => format!("10<tspan dy=\"-5\" font-size=\"75%\">{exponent}</tspan>"),
        _ => label,
    }
}

/// A text element. The content must be escaped already.
fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>")
}

/// Escapes a label, and lowers the subscripts of our own symbols, such as E_min.
fn typeset(label: &str) -> String {
    let words: Vec<String> = label.split(' ').map(typeset_word).collect();
    words.join(" ")
}

fn typeset_word(word: &str) -> String {
    let symbol = word.trim_end_matches(',');
    let commas = &word[symbol.len()..];
    match symbol.split_once('_') {
        Some((base @ ("u" | "E" | "N"), subscript @ ("x" | "xx" | "min" | "opt"))) => {
            format!("{base}<tspan baseline-shift=\"sub\" font-size=\"75%\">{subscript}</tspan>{commas}")
        }
        _ => escaped(word),
    }
}

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
