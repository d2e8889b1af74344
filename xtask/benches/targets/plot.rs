//! Time against run length, for both implementations.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::machine::Curve;

/// Colours that the commonest kinds of colour blindness tell apart, one a workload.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(90, 90, 90),
    RGBColor(204, 121, 167),
];

pub fn draw(path: &Path, machine: &[Curve], spec: &[Curve]) -> Result<()> {
    let area = SVGBackend::new(path, (760, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("Time to run a model and slice the run", ("sans-serif", 20))
        .margin(20)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d((1e2..1e7).log_scale(), (1e-5..1e2).log_scale())?;
    let power = |value: &f64| format!("1e{:.0}", value.log10());
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("steps").y_desc("seconds").label_style(("sans-serif", 15)).max_light_lines(0);
    mesh.x_label_formatter(&power).y_label_formatter(&power).draw()?;

    for (curves, name, dashed) in [(spec, "specification", true), (machine, "machine", false)] {
        for (workload, curve) in curves {
            let style = COLOURS[*workload as usize].stroke_width(2);
            let points =
                curve.iter().map(|&(steps, each)| (steps as f64, steps as f64 * each / 1e9));
            let series = if dashed {
                chart.draw_series(DashedLineSeries::new(points, 6, 4, style))?
            } else {
                chart.draw_series(LineSeries::new(points, style))?
            };
            let gap = if dashed { 4 } else { 0 };
            series.label(format!("{name}: {}", workload.name())).legend(move |(x, y)| {
                EmptyElement::at((x, y))
                    + PathElement::new([(0, 0), (10 - gap / 2, 0)], style)
                    + PathElement::new([(10 + gap / 2, 0), (20, 0)], style)
            });
        }
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}
