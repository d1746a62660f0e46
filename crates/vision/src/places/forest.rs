//! Nearly nearest descriptors, by random projection trees (Dasgupta and Freund, 2008).

use crate::features::{Descriptor, distance_squared};
use crate::simd::Simd;

const TREES: u64 = 6;
const LEAF: usize = 256;

enum Node {
    Leaf(Vec<u32>),
    /// By how much nearer a descriptor is to the first pole than to the second.
    Split {
        poles: [u32; 2],
        median: i32,
        sides: Box<[Node; 2]>,
    },
}

/// It holds only the descriptors' numbers, and each call is told how to look one up.
pub(super) struct Forest(Vec<Node>);

impl Forest {
    pub fn new<'a>(ids: &[u32], descriptor: &impl Fn(u32) -> &'a Descriptor) -> Self {
        Self((1..=TREES).map(|mut random| grow(ids.to_vec(), descriptor, &mut random)).collect())
    }

    /// Up to `count` squared distances with their numbers, nearest first.
    pub fn nearest<'a>(
        &self,
        sought: &Descriptor,
        count: usize,
        descriptor: &impl Fn(u32) -> &'a Descriptor,
    ) -> Vec<(u32, u32)> {
        Simd::best().run(
            #[inline(always)]
            || {
                let mut nearest: Vec<(u32, u32)> = Vec::with_capacity(count + 1);
                for mut node in &self.0 {
                    let ids = loop {
                        match node {
                            Node::Leaf(ids) => break ids,
                            Node::Split { poles, median, sides } => {
                                node = &sides[usize::from(lean(sought, poles.map(descriptor)) >= *median)];
                            }
                        }
                    };
                    for &id in ids {
                        let found = (distance_squared(sought, descriptor(id)), id);
                        if (nearest.len() < count || found < nearest[count - 1])
                            && let Err(rank) = nearest.binary_search(&found)
                        {
                            nearest.insert(rank, found);
                            nearest.truncate(count);
                        }
                    }
                }
                nearest
            },
        )
    }
}

#[inline(always)]
fn lean(descriptor: &Descriptor, [first, second]: [&Descriptor; 2]) -> i32 {
    distance_squared(descriptor, second) as i32 - distance_squared(descriptor, first) as i32
}

fn grow<'a>(ids: Vec<u32>, descriptor: &impl Fn(u32) -> &'a Descriptor, random: &mut u64) -> Node {
    if ids.len() <= LEAF {
        return Node::Leaf(ids);
    }
    let poles = [(); 2].map(|()| {
        *random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ids[(*random >> 33) as usize % ids.len()]
    });
    let mut leans = Vec::with_capacity(ids.len());
    Simd::best().run(
        #[inline(always)]
        || {
            let poles = poles.map(descriptor);
            for &id in &ids {
                leans.push((lean(descriptor(id), poles), id));
            }
        },
    );
    let median = leans.select_nth_unstable(ids.len() / 2).1.0;
    let (low, high) = leans.split_at(ids.len() / 2);
    let sides = [low, high].map(|side| grow(side.iter().map(|&(_, id)| id).collect(), descriptor, random));
    Node::Split { poles, median, sides: Box::new(sides) }
}
