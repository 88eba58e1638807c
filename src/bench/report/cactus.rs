//! The cactus plot, in SVG: how many tasks each setup solves if each task gets a given time.

use super::duration;
use super::html::{Text, series_class};
use crate::bench::summary::Summary;

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 380.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 52.0;

/// The times that the plot tells apart, in seconds.
const SHORTEST: f64 = 1e-3;
const LONGEST: f64 = 1e7;

struct Axes {
    tasks: usize,
    /// The powers of ten at the two ends of the time axis.
    lowest: i32,
    highest: i32,
}

pub(super) fn render(summary: &Summary) -> String {
    let series = Vec::from_iter((0..summary.setups.len()).map(|setup| summary.solved_times(setup)));
    let axes = Axes::new(summary.rows.len(), &series.concat());
    let curves = series.iter().enumerate().map(|(setup, times)| {
        format!(
            "<g class=\"curve {}\">{}</g>\n",
            series_class(setup),
            axes.curve(summary.setups[setup], times)
        )
    });
    let (middle, level) = (LEFT.midpoint(RIGHT), TOP.midpoint(BOTTOM));
    format!(
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"Cactus plot\">\n{}{}\
         <text x=\"{middle}\" y=\"{}\" text-anchor=\"middle\">tasks solved</text>\n\
         <text transform=\"translate(14 {level}) rotate(-90)\" text-anchor=\"middle\">time for each task</text>\n\
         {}</svg>",
        axes.time_ticks(),
        axes.task_ticks(),
        HEIGHT - 8.0,
        String::from_iter(curves),
    )
}

fn magnitude(seconds: f64) -> f64 {
    seconds.clamp(SHORTEST, LONGEST).log10()
}

impl Axes {
    fn new(tasks: usize, times: &[f64]) -> Self {
        let magnitudes = || times.iter().map(|&seconds| magnitude(seconds));
        let lowest = magnitudes().map(|it| it.floor() as i32).min().unwrap_or(-1);
        let highest = magnitudes().map(|it| it.ceil() as i32).fold(lowest + 1, i32::max);
        Self { tasks: tasks.max(1), lowest, highest }
    }

    fn x(&self, solved: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * solved as f64 / self.tasks as f64
    }

    fn y(&self, magnitude: f64) -> f64 {
        let share = (magnitude - f64::from(self.lowest)) / f64::from(self.highest - self.lowest);
        BOTTOM - (BOTTOM - TOP) * share
    }

    fn time_ticks(&self) -> String {
        let tick = |power: i32| {
            let y = self.y(power.into());
            let (unit, zeros) = if power < 0 { ("ms", power + 3) } else { ("s", power) };
            format!(
                "<path class=\"grid\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\
                 <text x=\"{}\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{} {unit}</text>\n",
                LEFT - 8.0,
                10_u32.pow(zeros.unsigned_abs()),
            )
        };
        (self.lowest..=self.highest).map(tick).collect()
    }

    fn task_ticks(&self) -> String {
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let step = steps.find(|step| self.tasks / step <= 12).unwrap_or(1);
        let tick = |solved: usize| {
            let x = self.x(solved);
            format!(
                "<path class=\"grid\" d=\"M{x:.1} {TOP}V{BOTTOM}\"/>\
                 <text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{solved}</text>\n",
                BOTTOM + 20.0,
            )
        };
        (0..=self.tasks).step_by(step).map(tick).collect()
    }

    fn curve(&self, setup: &str, times: &[f64]) -> String {
        let (mut points, mut dots) = (String::new(), String::new());
        for (solved, &seconds) in (1..).zip(times) {
            let (x, y) = (self.x(solved), self.y(magnitude(seconds)));
            points += &format!("{x:.1},{y:.1} ");
            dots += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.6\"><title>{}: {solved} within {}</title></circle>",
                Text(setup),
                duration(seconds),
            );
        }
        format!("<polyline points=\"{}\"/>{dots}", points.trim_end())
    }
}
