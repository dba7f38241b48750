//! A changed proof is refused, or what it claims is still true.

use bihull_verify::verify;

use crate::support::*;

const PIECES: [&str; 24] = [
    "", "0", "1", "2", "9", "-", "-1*", "0.5*", "*", " ", "\n", "~", "~claim", "L", "U", "x0", "x1", "x2",
    "f1", "Lr0", ">=", "<=", "since\n", "absurd ",
];

fn mutate(proof: &mut String, random: &mut fastrand::Rng) {
    let mut lines: Vec<String> = proof.lines().map(str::to_owned).collect();
    let (first, second) = (random.usize(1..lines.len()), random.usize(1..lines.len()));
    match random.u8(..6) {
        0 => drop(lines.remove(first)),
        1 => lines.swap(first, second),
        2 => lines.insert(first, lines[second].clone()),
        _ if lines[first].is_ascii() => {
            let start = random.usize(..=lines[first].len());
            let end = lines[first].len().min(start + random.usize(..3));
            lines[first].replace_range(start..end, PIECES[random.usize(..PIECES.len())]);
        }
        _ => {}
    }
    *proof = lines.join("\n");
}

#[test]
fn no_mutation_proves_what_is_false() {
    // With a stall at 2.8, the optimum of 10.8 lies below what either proof claims.
    let models = [(read(PEN), 11.0), (read(&PEN.replace("3 n", "2.8 n")), 10.8)];
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = [0, 0];
    for round in 0..40_000 {
        let mut proof = PEN_PROOFS[round % 2].to_owned();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut proof, &mut random));
        for ((model, optimum), accepted) in models.iter().zip(&mut accepted) {
            if let Ok(claim) = verify(model, proof.as_bytes()) {
                assert!(claim.bound().is_some_and(|bound| bound <= *optimum), "{proof}");
                *accepted += 1;
            }
        }
    }
    assert!(accepted.iter().all(|count| (1..10_000).contains(count)), "{accepted:?}");
}
