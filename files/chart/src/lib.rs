//! Charts, as PNG or SVG, with a built-in font.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use trundle_save::{Output, printable};

/// Red, green and blue.
pub type Colour = [u8; 3];
/// For a wave behind its envelopes.
pub const GREY: Colour = [146, 152, 164];
/// For the one line that matters most.
pub const INK: Colour = [20, 20, 24];
/// Okabe and Ito's colours, which stay distinct for colour-blind readers: blue, vermilion, green,
/// orange, purple, sky blue.
pub const PALETTE: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [230, 159, 0], [204, 121, 167], [86, 180, 233]];
const FONT: &str = "sans-serif";

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Style {
    /// A thin line.
    Thin,
    /// A heavier line.
    Line,
    /// A line, with a dot on each point where there is room.
    Dotted,
    /// Dots alone.
    Dots,
}

/// One curve.
#[derive(Debug, Clone)]
pub struct Series {
    /// Its entry in the legend; none if empty.
    pub label: String,
    /// Its colour.
    pub colour: Colour,
    /// Its look.
    pub style: Style,
    /// Its points, in order.
    pub points: Vec<(f64, f64)>,
}

impl Series {
    /// A series of these points.
    pub fn new(
        label: impl Into<String>,
        colour: Colour,
        style: Style,
        points: Vec<(f64, f64)>,
    ) -> Self {
        Self { label: label.into(), colour, style, points }
    }

    /// The points of `samples[range]`, with `x` from each index. A long range keeps only the lowest
    /// and the highest sample of each of a few thousand columns, so that no peak is lost.
    pub fn thin_out(
        samples: &[f32],
        range: Range<usize>,
        x: impl Fn(usize) -> f64,
    ) -> Vec<(f64, f64)> {
        let column = range.len().div_ceil(3000).max(1);
        let by_value = |a: &usize, b: &usize| samples[*a].total_cmp(&samples[*b]);
        let extremes = range.clone().step_by(column).flat_map(|start| {
            let column = start..range.end.min(start + column);
            let (low, high) = (
                column.clone().min_by(by_value).unwrap_or(start),
                column.max_by(by_value).unwrap_or(start),
            );
            [Some(low.min(high)), (low != high).then_some(low.max(high))]
        });
        extremes.flatten().map(|index| (x(index), samples[index].into())).collect()
    }
}

/// One pair of axes.
#[derive(Debug, Clone)]
pub struct Panel {
    /// Written above it.
    pub title: String,
    /// The horizontal axis's name.
    pub x_label: &'static str,
    /// The vertical axis's name.
    pub y_label: &'static str,
    /// The horizontal range.
    pub x: Range<f64>,
    /// The vertical range, or `None` to fit the series.
    pub y: Option<Range<f64>>,
    /// Drawn in order.
    pub series: Vec<Series>,
}

/// The kind of picture file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Picture {
    /// Pixels.
    Png,
    /// Vectors and text.
    Svg,
}

/// Draws `panels` in `columns` and writes the picture, whole or not at all. `size` is in pixels.
pub fn save(
    path: &Path,
    picture: Picture,
    size: (u32, u32),
    columns: usize,
    panels: &[Panel],
) -> Result<()> {
    plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the built-in font is broken"))?;
    let mut bytes = Vec::new();
    if picture == Picture::Svg {
        let mut text = String::new();
        draw(&SVGBackend::with_string(&mut text, size).into_drawing_area(), 1, columns, panels)?;
        bytes = text.into_bytes();
    } else {
        // The bitmap back end does not smooth wide lines, so it draws at twice the size.
        let (width, height) = (size.0 as usize, size.1 as usize);
        let mut large = vec![0; 12 * width * height];
        draw(
            &BitMapBackend::with_buffer(&mut large, (2 * size.0, 2 * size.1)).into_drawing_area(),
            2,
            columns,
            panels,
        )?;
        let mean = |index: usize| {
            let corner = index / (3 * width) * 12 * width + index / 3 % width * 6 + index % 3;
            ([0, 3, 6 * width, 6 * width + 3]
                .iter()
                .map(|step| u16::from(large[corner + step]))
                .sum::<u16>()
                / 4) as u8
        };
        let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()?
            .write_image_data(&(0..3 * width * height).map(mean).collect::<Vec<u8>>())?;
    }
    Output::write_whole(path, &bytes)
}

fn draw<Backend>(
    root: &DrawingArea<Backend, Shift>,
    zoom: u32,
    columns: usize,
    panels: &[Panel],
) -> Result<()>
where
    Backend: DrawingBackend<ErrorType: 'static>,
{
    root.fill(&WHITE)?;
    let font = |size: u32| (FONT, size * zoom).into_font().color(&BLACK);
    for (area, panel) in
        root.split_evenly((panels.len().div_ceil(columns), columns)).iter().zip(panels)
    {
        let y = panel.y.clone().unwrap_or_else(|| fitted(panel));
        // The legend has a row of its own, where it hides nothing.
        let (heading, body) = area.split_vertically(52 * zoom);
        let (mut left, zoom_i) = (78 * zoom as i32, zoom as i32);
        heading.draw_text(&printable(&panel.title), &font(20), (left, 8 * zoom_i))?;
        for series in panel.series.iter().filter(|series| !series.label.is_empty()) {
            let sample = vec![(left, 42 * zoom_i), (left + 20 * zoom_i, 42 * zoom_i)];
            heading.draw(&PathElement::new(sample, rgb(series.colour).stroke_width(3 * zoom)))?;
            heading.draw_text(&series.label, &font(16), (left + 26 * zoom_i, 34 * zoom_i))?;
            left += 52 * zoom_i + heading.estimate_text_size(&series.label, &font(16))?.0 as i32;
        }
        let mut chart = ChartBuilder::on(&body)
            .margin(6 * zoom)
            .margin_right(24 * zoom)
            .x_label_area_size(40 * zoom)
            .y_label_area_size(72 * zoom)
            .build_cartesian_2d(panel.x.clone(), y.clone())?;
        let (width, height) = chart.plotting_area().dim_in_pixel();
        (chart.configure_mesh().x_desc(panel.x_label).y_desc(panel.y_label))
            .x_labels((width / zoom / 80).max(3) as usize)
            .y_labels((height / zoom / 28).clamp(4, 11) as usize)
            .x_label_formatter(&|&value| tick(value, &panel.x))
            .y_label_formatter(&|&value| tick(value, &y))
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 230, 234).stroke_width(zoom))
            .axis_style(BLACK.stroke_width(zoom))
            .label_style(font(16))
            .draw()?;
        for series in &panel.series {
            let points = series.points.iter().map(|&(x, level)| (x, level.clamp(y.start, y.end)));
            let stroke = rgb(series.colour).stroke_width(if series.style == Style::Thin {
                1
            } else {
                1 + zoom
            });
            if zoom > 1 && matches!(series.style, Style::Line | Style::Dotted) {
                // Its joins between wide segments throw spikes at sharp turns.
                chart.draw_series(
                    points
                        .clone()
                        .zip(points.clone().skip(1))
                        .map(|(from, to)| PathElement::new([from, to], stroke)),
                )?;
            } else if series.style != Style::Dots {
                chart.draw_series(LineSeries::new(points.clone(), stroke))?;
            }
            let has_room = series.points.len() < (width / zoom / 6) as usize;
            if series.style == Style::Dots || (series.style == Style::Dotted && has_room) {
                let inside = points.filter(|(x, _)| panel.x.start < *x && *x < panel.x.end);
                chart.draw_series(
                    inside.map(|point| Circle::new(point, 3 * zoom, stroke.filled())),
                )?;
            }
        }
    }
    Ok(root.present()?)
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

/// A label for an axis over `range`, with no more figures than that calls for.
fn tick(value: f64, range: &Range<f64>) -> String {
    let unit = 10f64.powf((range.end - range.start).log10().floor() - 3.0);
    let rounded = ((value / unit).round() * unit + 0.0) as f32;
    let size = range.start.abs().max(range.end.abs());
    if rounded == 0.0 || (1e-3..1e7).contains(&size) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// It takes in zero, unless the series are further from that than they are tall.
fn fitted(panel: &Panel) -> Range<f64> {
    let levels = panel.series.iter().flat_map(|series| &series.points).map(|point| point.1);
    let (low, high) =
        levels.fold((f64::MAX, f64::MIN), |(low, high), level| (low.min(level), high.max(level)));
    let is_far = high > low && low.max(-high) > high - low;
    let (low, high) = if is_far { (low, high) } else { (low.min(0.0), high.max(0.0)) };
    let margin = if high > low { 0.05 * (high - low) } else { 1.0 };
    low - margin..high + margin
}
