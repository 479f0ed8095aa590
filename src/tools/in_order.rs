//! Work on many files at once, with the results in order.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::error::Result;
use crate::rom::{App, Rom};

/// Runs `work` on several items at a time, and hands each result to `report` on this thread, in the items' order and as
/// soon as its turn has come. An error from `report` ends the run.
///
/// Each thread finishes one item before it takes the next, which bounds memory. A parallel iterator would start further
/// items while it waits for the parallel parts of one.
pub fn for_each_in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut report: impl FnMut(&T, R) -> Result<()>,
) -> Result<()> {
    // A thread of the pool must not block, since the work may have no other to run on.
    if rayon::current_thread_index().is_some() {
        return items.iter().try_for_each(|item| report(item, work(item)));
    }
    let next = AtomicUsize::new(0);
    let (sender, results) = mpsc::channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, rayon::current_num_threads().min(items.len())) {
            let (next, work) = (&next, &work);
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { break };
                    // On the pool, so that no more threads work than were asked for.
                    let result = rayon::scope(|_| work(item));
                    if sender.send((index, result)).is_err() {
                        break;
                    }
                }
            });
        }
        let mut waiting = BTreeMap::new();
        let mut reported = 0;
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&reported) {
                report(&items[reported], result)?;
                reported += 1;
            }
        }
        Ok(())
    })
}

/// The result of `work` on each item, in the items' order. The largest start first, so that none is left to run alone at
/// the end.
pub fn map_largest_first<T: Sync, R: Send>(
    items: &[T],
    size: impl Fn(&T) -> u64,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_cached_key(|&index| Reverse(size(&items[index])));
    let mut results = BTreeMap::new();
    // Only a report can fail.
    _ = for_each_in_order(
        &order,
        |&index| work(&items[index]),
        |&index, result| {
            results.insert(index, result);
            Ok(())
        },
    );
    results.into_values().collect()
}

/// [`for_each_in_order`] for a ROM's apps, once its frameworks are read.
pub fn for_each_app<R: Send>(
    rom: &Rom,
    work: impl Fn(&App) -> R + Sync,
    report: impl FnMut(&App, R) -> Result<()>,
) -> Result<()> {
    rom.frameworks()?;
    for_each_in_order(rom.apps(), work, report)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::bail;

    #[test]
    fn results_come_in_order_until_a_report_fails() {
        let items: Vec<u64> = (0..200).collect();
        let uneven_work = |&item: &u64| (0..item % 7 * 1000).fold(item, |same, _| std::hint::black_box(same));
        let mut seen = Vec::new();
        let ended = for_each_in_order(&items, uneven_work, |&item, result| {
            if item == 150 {
                bail!(InvalidArgument, "enough");
            }
            seen.push(result);
            Ok(())
        });
        assert!(ended.is_err());
        assert_eq!(seen, items[..150]);
    }

    #[test]
    fn work_stays_in_the_pool_of_its_caller() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let report = |_: &u8, is_in_pool: bool| if is_in_pool { Ok(()) } else { bail!(InvalidArgument, "it left") };
        pool.install(|| for_each_in_order(&[1, 2], |_| pool.current_thread_index().is_some(), report)).unwrap();
    }
}
