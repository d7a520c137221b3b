//! Polynomials on -1..1 in the Chebyshev basis, which stays well conditioned at orders where the
//! powers of x that the papers use do not.

/// The polynomial with these coefficients, by Clenshaw's recurrence.
pub(super) fn evaluate(coefficients: &[f64], x: f64) -> f64 {
    let Some((constant, rest)) = coefficients.split_first() else { return 0.0 };
    let (last, before) =
        rest.iter().rev().fold((0.0, 0.0), |(last, before), c| (c - before + 2.0 * x * last, last));
    constant + x * last - before
}

/// What a fit must satisfy exactly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Free,
    /// The same value and slope at 1 as at -1. The order is at least 2.
    Joined,
}

/// The least-squares polynomial through `(x, y)` points. Constraints enter as a KKT system.
pub(super) fn fit(points: &[(f64, f64)], order: usize, ends: Ends) -> Vec<f64> {
    let terms = order + 1;
    // T_i T_j = (T_(i+j) + T_|i-j|) / 2, so the normal equations need only these sums.
    let mut moments = vec![0.0; 2 * terms];
    let size = terms + if ends == Ends::Joined { 2 } else { 0 };
    let mut wanted = vec![0.0; size];
    for &(x, y) in points {
        let (mut term, mut next) = (1.0, x);
        for (degree, moment) in moments.iter_mut().enumerate() {
            *moment += term;
            if degree < terms {
                wanted[degree] += term * y;
            }
            (term, next) = (next, 2.0 * x * next - term);
        }
    }
    // T_k(1) - T_k(-1) is 2 for odd k; the slopes differ by 2k² for even k.
    let constraint = |which: usize, degree: usize| match (which, degree % 2) {
        (0, 1) => 1.0,
        (1, 0) => (degree as f64 / order as f64).powi(2),
        _ => 0.0,
    };
    // The ridge settles whatever too few points leave open.
    let ridge = 1e-12 * points.len().max(1) as f64;
    let entry = |row: usize, column: usize| match (row < terms, column < terms) {
        (true, true) => {
            0.5 * (moments[row + column] + moments[row.abs_diff(column)])
                + if row == column { ridge } else { 0.0 }
        }
        (false, true) => constraint(row - terms, column),
        (true, false) => constraint(column - terms, row),
        (false, false) => 0.0,
    };
    let equation =
        |row: usize| (0..size).map(|column| entry(row, column)).chain([wanted[row]]).collect();
    let mut solution = solve((0..size).map(equation).collect());
    solution.truncate(terms);
    solution
}

/// By Gaussian elimination with partial pivoting. Each equation ends with its right-hand side. The ridge and
/// the independent constraints make the system regular.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<f64> {
    let size = equations.len();
    for column in 0..size {
        let height = |row: &usize| equations[*row][column].abs();
        let largest = (column..size).max_by(|a, b| height(a).total_cmp(&height(b)));
        equations.swap(column, largest.unwrap_or(column));
        let (done, rest) = equations.split_at_mut(column + 1);
        for equation in rest {
            let share = equation[column] / done[column][column];
            equation
                .iter_mut()
                .zip(&done[column])
                .for_each(|(entry, pivot)| *entry -= share * pivot);
        }
    }
    let mut solution = vec![0.0; size];
    for (row, equation) in equations.iter().enumerate().rev() {
        let known: f64 = (row + 1..size).map(|column| equation[column] * solution[column]).sum();
        solution[row] = (equation[size] - known) / equation[row];
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_fit_has_one_value_and_slope_across_the_join() {
        let ramp: Vec<_> =
            (0..=400).map(|i| (i as f64 / 200.0 - 1.0, (i as f64 / 150.0).exp())).collect();
        for order in [2, 3, 12, 31] {
            let coefficients = fit(&ramp, order, Ends::Joined);
            let at = |x| evaluate(&coefficients, x);
            let slope = |x: f64| (at(x + 1e-7) - at(x - 1e-7)) / 2e-7;
            assert!((at(1.0) - at(-1.0)).abs() < 1e-9, "order {order}");
            assert!((slope(1.0) - slope(-1.0)).abs() < 1e-3, "order {order}");
        }
    }

    #[test]
    fn free_fit_recovers_a_cubic() {
        let cubic = |x: f64| 2.0 * x.powi(3) - x + 0.25;
        let points: Vec<_> = (0..9).map(|i| i as f64 / 4.0 - 1.0).map(|x| (x, cubic(x))).collect();
        assert!((evaluate(&fit(&points, 3, Ends::Free), 0.3) - cubic(0.3)).abs() < 1e-9);
    }
}
