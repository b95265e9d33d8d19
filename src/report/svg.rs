//! A chart as SVG for print: white ground, a frame with decade ticks, and the legend beside it.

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
const LEFT: f64 = 100.0;
const TOP: f64 = 40.0;
const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 340.0;
const LINE: f64 = 17.0;
const BAR_WIDTH: f64 = 16.0;
/// The steps of a colour map.
const COLOURS: usize = 64;
/// Points closer than this are drawn as one, which keeps the chart of a long table small.
const FINEST_DETAIL: f64 = 0.05;
const CAPTION_COLUMNS: usize = 76;

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escapes a label, and lowers the subscripts of our own symbols.
fn typeset(text: &str) -> String {
    let word = |word: &str| match word.trim_end_matches(',').split_once('_') {
        Some((base @ ("u" | "E" | "N"), index @ ("x" | "xx" | "min" | "opt"))) => {
            let rest = &word[base.len() + 1 + index.len()..];
            format!("{base}<tspan baseline-shift=\"sub\" font-size=\"75%\">{index}</tspan>{rest}")
        }
        _ => escaped(word),
    };
    text.split(' ').map(word).collect::<Vec<String>>().join(" ")
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>")
}

fn tick_label(axis: &Axis, label: &str) -> String {
    match label.strip_prefix("1e").filter(|_| axis.scale.is_log()) {
        Some(exponent) => format!("10<tspan dy=\"-5\" font-size=\"75%\">{}</tspan>", exponent.replace('-', "−")),
        None => label.replace('-', "−"),
    }
}

fn pixel((x, y): PlotPoint) -> (f64, f64) {
    (LEFT + x * WIDTH, TOP + (1.0 - y) * HEIGHT)
}

fn is_same_spot(a: (f64, f64), b: (f64, f64)) -> bool {
    (a.0 - b.0).abs().max((a.1 - b.1).abs()) < FINEST_DETAIL
}

fn line(trace: &Trace, segments: impl IntoIterator<Item = [(f64, f64); 2]>) -> Option<String> {
    let dashes = match trace.stroke {
        Stroke::Solid => "stroke-width=\"1.5\"",
        Stroke::Dashed => "stroke-width=\"1.1\" stroke-dasharray=\"6 4\"",
        Stroke::Dotted => "stroke-width=\"1.3\" stroke-dasharray=\"1.3 3\"",
        Stroke::None => return None,
    };
    let (mut path, mut pen) = (Vec::new(), String::new());
    let mut segments: Vec<[(f64, f64); 2]> = segments.into_iter().collect();
    segments.dedup_by(|next, kept| {
        let joins = next[0] == kept[1] && is_same_spot(kept[0], next[1]);
        kept[1] = if joins { next[1] } else { kept[1] };
        joins
    });
    for [from, to] in segments.into_iter().map(|ends| ends.map(|(x, y)| format!("{x:.2} {y:.2}"))) {
        path.push(if from == pen { format!("L{to}") } else { format!("M{from}L{to}") });
        pen = to;
    }
    let (path, color) = (path.concat(), PALETTE.of(trace.colour));
    (!path.is_empty())
        .then(|| format!("<path d=\"{path}\" fill=\"none\" stroke=\"{color}\" stroke-linejoin=\"round\" {dashes}/>"))
}

fn mark(trace: &Trace, (x, y): (f64, f64)) -> Option<String> {
    const CIRCLE: &str = "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0";
    const TAGS: [&str; 5] = [
        "m-2.6-2.6h5.2v5.2h-5.2z",
        "m0-3.6l3.3 6h-6.6z",
        "m0 3.6l3.3-6h-6.6z",
        "m0-3.6l3.6 3.6-3.6 3.6-3.6-3.6z",
        CIRCLE,
    ];
    let color = PALETTE.of(trace.colour);
    let (shape, fill) = match trace.marker {
        // The selection belongs to the screen, not to the figure.
        Marker::None | Marker::Ring => return None,
        Marker::Dot => (CIRCLE, color),
        Marker::Star => ("m0-7l1.8 5h5.2l-4.2 3.2 1.6 5.1-4.4-3.1-4.4 3.1 1.6-5.1-4.2-3.2h5.2z", color),
        Marker::Diamond => ("m0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z", color),
        Marker::Cross => ("m-3-3l6 6m0-6l-6 6", "none"),
        Marker::Plus => ("m-3.6 0h7.2m-3.6-3.6v7.2", "none"),
        Marker::Rug => ("m0 0v-7", "none"),
        Marker::Tag(tag) => (TAGS[tag as usize % TAGS.len()], "#ffffff"),
    };
    Some(format!("<path d=\"M{x:.2} {y:.2}{shape}\" fill=\"{fill}\" stroke=\"{color}\" stroke-width=\"1.1\"/>"))
}

/// One chart, and its width and height.
fn panel(chart: &Chart) -> (String, f64, f64) {
    let (bottom, right) = (TOP + HEIGHT, LEFT + WIDTH);
    let mut parts = vec![text(LEFT, TOP - 14.0, "start", &typeset(&chart.title))];
    for Tick { share, label } in chart.x.ticks(if chart.x.scale == Scale::Counts { 7 } else { 10 }) {
        let (x, _) = pixel((share, 0.0));
        parts.push(format!("<path d=\"M{x:.1} {TOP}V{bottom}\" stroke=\"#e3e3e3\"/><path d=\"M{x:.1} {bottom}v-5\" stroke=\"#000000\"/>"));
        parts.push(text(x, bottom + 20.0, "middle", &tick_label(&chart.x, &label)));
    }
    for Tick { share, label } in chart.y.ticks(11) {
        let (_, y) = pixel((0.0, share));
        parts.push(format!(
            "<path d=\"M{LEFT} {y:.1}H{right}\" stroke=\"#e3e3e3\"/><path d=\"M{LEFT} {y:.1}h5\" stroke=\"#000000\"/>"
        ));
        parts.push(text(LEFT - 7.0, y + 4.5, "end", &tick_label(&chart.y, &label)));
    }
    parts.push(text(LEFT + WIDTH / 2.0, bottom + 42.0, "middle", &typeset(&chart.x.label)));
    parts.push(format!(
        "<g transform=\"rotate(-90)\">{}</g>",
        text(-TOP - HEIGHT / 2.0, 18.0, "middle", &typeset(&chart.y.label))
    ));
    parts.push(format!(
        "<rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"none\" stroke=\"#000000\"/>"
    ));
    let mut traces: Vec<&Trace> = chart.traces.iter().collect();
    parts.extend(
        traces.iter().filter_map(|trace| line(trace, chart.segments(trace).into_iter().map(|ends| ends.map(pixel)))),
    );
    // The large marks lie underneath, where they still show.
    sort_by_key(&mut traces, |trace| !matches!(trace.marker, Marker::Diamond | Marker::Star));
    for trace in traces {
        let mut pixels: Vec<(f64, f64)> = chart.places(trace).into_iter().map(pixel).collect();
        pixels.dedup_by(|next, kept| is_same_spot(*next, *kept));
        parts.extend(pixels.into_iter().filter_map(|pixel| mark(trace, pixel)));
    }
    let (mut y, mut longest) = (TOP + 8.0, 0);
    for trace in chart.legend().filter(|trace| trace.marker != Marker::Ring) {
        parts.extend(line(trace, [[(right + 14.0, y), (right + 42.0, y)]]));
        parts.extend(mark(trace, (right + 28.0, y)));
        for label in wrap(&trace.label, 34) {
            parts.push(text(right + 49.0, y + 4.5, "start", &typeset(&label)));
            (y, longest) = (y + LINE, longest.max(label.chars().count()));
        }
    }
    let width = (right + 60.0 + 7.0 * longest as f64).max(LEFT + 7.0 * chart.title.chars().count().min(200) as f64);
    (parts.join("\n"), width, y.max(bottom + 54.0))
}

/// One path for each colour, of the runs of pixels that have it. A pixel is one unit, and y points up.
fn pixels(columns: usize, rows: usize, share_at: &dyn Fn([f64; 2]) -> Option<f64>) -> String {
    let mut paths = vec![Vec::new(); COLOURS];
    for row in 0..rows {
        let place = |column: usize| [(column as f64 + 0.5) / columns as f64, (row as f64 + 0.5) / rows as f64];
        let level =
            |column: usize| share_at(place(column)).map(|share| (share * (COLOURS - 1) as f64).round() as usize);
        let (levels, mut start): (Vec<Option<usize>>, usize) = ((0..columns).map(level).collect(), 0);
        for run in levels.chunk_by(PartialEq::eq) {
            run[0].iter().for_each(|&level| paths[level].push(format!("M{start} {row}h{0}v1h-{0}z", run.len())));
            start += run.len();
        }
    }
    let path = |(level, runs): (usize, &Vec<String>)| {
        let [red, green, blue] = colour(level as f64 / (COLOURS - 1) as f64);
        format!("<path fill=\"#{red:02x}{green:02x}{blue:02x}\" d=\"{}\"/>", runs.concat())
    };
    paths.iter().enumerate().filter(|(_, runs)| !runs.is_empty()).map(path).collect::<Vec<String>>().join("\n")
}

/// A colour map with its bar, and its width and height.
fn map_panel(chart: &Chart, raster: &Raster) -> (String, f64, f64) {
    let [width, height] = fitted([&chart.x, &chart.y], [WIDTH, HEIGHT]);
    let (bottom, bar) = (TOP + height, LEFT + width + BAR_WIDTH);
    let picture = |left: f64, width: f64, [columns, rows]: [usize; 2], share_at: &dyn Fn([f64; 2]) -> Option<f64>| {
        let scale = format!("{:.4} {:.4}", width / columns as f64, -height / rows as f64);
        format!(
            "<g transform=\"translate({left} {bottom}) scale({scale})\" shape-rendering=\"crispEdges\">\n{}\n</g>\n\
             <rect x=\"{left}\" y=\"{TOP}\" width=\"{width}\" height=\"{height}\" fill=\"none\" stroke=\"#000000\"/>",
            pixels(columns, rows, share_at)
        )
    };
    let upright = |x: f64, label: &str| {
        format!("<g transform=\"rotate(-90)\">{}</g>", text(-TOP - height / 2.0, x, "middle", &typeset(label)))
    };
    let mut parts = vec![
        text(LEFT, TOP - 14.0, "start", &typeset(&chart.title)),
        picture(LEFT, width, [raster.side; 2], &|place| raster.share_around(place, [0.0; 2])),
        picture(bar, BAR_WIDTH, [1, COLOURS], &|[_, share]| Some(share)),
        text(LEFT + width / 2.0, bottom + 42.0, "middle", &typeset(&chart.x.label)),
        upright(LEFT - 55.0, &chart.y.label),
        upright(bar + BAR_WIDTH + 80.0, &raster.scale.label),
    ];
    for Tick { share, label } in chart.x.ticks((width / 60.0) as usize + 1) {
        parts.push(format!("<path d=\"M{:.1} {bottom}v5\" stroke=\"#000000\"/>", LEFT + share * width));
        parts.push(text(LEFT + share * width, bottom + 20.0, "middle", &tick_label(&chart.x, &label)));
    }
    for (axis, x, outwards, anchor) in [(&chart.y, LEFT, -1.0, "end"), (&raster.scale, bar + BAR_WIDTH, 1.0, "start")] {
        for Tick { share, label } in axis.ticks((height / 40.0) as usize + 2) {
            let y = bottom - share * height;
            parts.push(format!("<path d=\"M{x:.1} {y:.1}h{}\" stroke=\"#000000\"/>", 5.0 * outwards));
            parts.push(text(x + 8.0 * outwards, y + 4.5, anchor, &tick_label(axis, &label)));
        }
    }
    (
        parts.join("\n"),
        (LEFT + WIDTH + 130.0).max(LEFT + 7.0 * chart.title.chars().count().min(200) as f64),
        bottom + 54.0,
    )
}

/// The charts one below the other, and then the caption.
pub fn draw(charts: &[Chart], caption: Option<&str>) -> String {
    let (mut parts, mut width, mut height) = (Vec::new(), 0.0f64, 0.0);
    for (content, own_width, own_height) in
        charts.iter().map(|chart| chart.raster.as_ref().map_or_else(|| panel(chart), |raster| map_panel(chart, raster)))
    {
        parts.push(format!("<g transform=\"translate(0 {height})\">\n{content}\n</g>"));
        (width, height) = (width.max(own_width), height + own_height);
    }
    for line in caption.map(|caption| wrap(caption, CAPTION_COLUMNS)).unwrap_or_default() {
        parts.push(text(LEFT, height + LINE - 6.0, "start", &escaped(&line)));
        height += LINE;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
        escaped(charts.first().map_or("", |chart| &chart.title)),
        parts.join("\n")
    )
}
