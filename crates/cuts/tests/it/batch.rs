//! A batch answers as single calls do.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use bihull_cuts::{Bounds, Error, Separation, separate, separate_batch};

use crate::random::cases;

type Answer = Result<Separation, Error>;
type Batch = fn(&[[f64; 6]], &[[f64; 3]], &mut [Answer]) -> Result<(), Error>;

fn check(batch: Batch) {
    let (mut boxes, mut points, mut expected) = (Vec::new(), Vec::new(), Vec::new());
    cases(5003, |random| {
        let bounds = if random.0.bool() { random.ordinary() } else { random.awkward([-9.0, 12.0]) };
        let (mut numbers, mut point) = ([bounds.x(), bounds.y(), bounds.z()], random.point(&bounds));
        match random.0.u8(..20) {
            0 => numbers[random.0.usize(..3)][random.0.usize(..2)] = f64::NAN,
            1 => numbers[random.0.usize(..3)].reverse(),
            2 => point[random.0.usize(..3)] = f64::NAN,
            3..10 => point[2] = point[0] * point[1],
            _ => {}
        }
        let [x, y, z] = numbers;
        expected.push(Bounds::new(x, y, z).and_then(|bounds| separate(&bounds, point)));
        boxes.push([x[0], x[1], y[0], y[1], z[0], z[1]]);
        points.push(point);
    });
    let mut answers = vec![Err(Error::LengthMismatch); boxes.len()];
    assert_eq!(batch(&boxes, &points[1..], &mut answers), Err(Error::LengthMismatch));
    assert_eq!(batch(&boxes, &points, &mut answers), Ok(()));
    assert!(answers == expected);
}

#[cfg(feature = "rayon")]
#[test]
fn in_parallel() {
    check(bihull_cuts::par_separate_batch);
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn on_one_thread_without_allocating() {
    check(|boxes, points, answers| {
        let before = ALLOCATIONS.get();
        let result = separate_batch(boxes, points, answers);
        assert!(before > 0 && ALLOCATIONS.get() == before);
        result
    });
}
