//! Union-find.

pub(super) struct Components(Vec<u32>);

impl Components {
    pub fn new(count: usize) -> Components {
        Components((0..count as u32).collect())
    }

    pub fn root(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    pub fn join(&mut self, items: impl IntoIterator<Item = u32>) {
        items.into_iter().reduce(|one, other| {
            let roots = [self.root(one), self.root(other)];
            let root = roots[0].min(roots[1]);
            roots.into_iter().for_each(|it| self.0[it as usize] = root);
            root
        });
    }
}
