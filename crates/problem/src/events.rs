//! Counts of the steps that remove points outside the tree, for `--stats` and for tests that must reach each step.

/// How often each named step has fired.
#[derive(Clone, Debug, Default)]
pub struct Events(Vec<(&'static str, u64)>);

impl Events {
    pub fn count(&mut self, name: &'static str) {
        self.add(name, 1);
    }

    pub fn add(&mut self, name: &'static str, times: usize) {
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, count)) => *count += times as u64,
            None if times > 0 => self.0.push((name, times as u64)),
            None => {}
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().copied()
    }
}
