//! Resources that lead back to themselves: through references, style parents, drawables or included layouts.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use indexmap::IndexSet;

use super::fault::{Fault, Identity};
use super::subject::{ResourceValues, Subject};
use crate::binary::ResId;
use crate::config::{Config, Device};

/// How many devices are tried. Each costs a pass over the resources that may be in a loop.
const MAX_DEVICES: usize = 256;

/// What loading each resource goes on to load.
type Graph = BTreeMap<ResId, Vec<ResId>>;

/// Values of different configurations may form a loop that no device sees, so each is confirmed on a device that has
/// the configuration of one of them.
pub fn check(subject: &Subject) -> Vec<Fault> {
    let followed = |resource: &ResourceValues, config: Option<&Config>| -> Vec<ResId> {
        let uses = subject.uses_in(resource).iter().filter(|place| place.is_followed);
        let in_config = uses.filter(|place| config.is_none_or(|config| config == place.config));
        in_config.filter_map(|place| place.value.target()).collect()
    };
    let graph = subject.resources.iter().map(|(&id, resource)| (id, followed(resource, None)));
    let suspects = endless(graph.filter(|(_, targets)| !targets.is_empty()).collect());
    let suspects = || suspects.keys().map(|id| (*id, &subject.resources[id]));
    let configs: IndexSet<&Config> =
        suspects().flat_map(|(_, resource)| &resource.values).map(|value| value.config).collect();

    let (mut seen, mut faults) = (BTreeSet::new(), Vec::new());
    for config in configs.into_iter().take(MAX_DEVICES) {
        let device = subject.oldest_device(config);
        let loaded =
            suspects().filter_map(|(id, resource)| Some((id, followed(resource, Some(chosen(resource, &device)?)))));
        for cycle in cycles(&endless(loaded.collect())).into_iter().filter(|cycle| seen.insert(cycle.clone())) {
            let names: Vec<String> = cycle.iter().chain(cycle.first()).map(|&id| subject.table.label(id)).collect();
            faults.push(Fault {
                identity: Identity { resources: cycle, ..Identity::default() },
                message: format!("{} is a loop in the configuration {config}", names.join(" -> ")),
                effect: "loading any of them fails with Resources.NotFoundException or overflows the stack",
                fix: "give one of them a value or a parent outside the loop",
                ..Fault::default()
            });
        }
    }
    faults
}

/// The configuration of the value that a device takes.
fn chosen<'a>(resource: &ResourceValues<'a>, device: &Device) -> Option<&'a Config> {
    let matching = resource.values.iter().filter(|value| value.config.matches(device));
    matching
        .reduce(|best, next| if next.config.is_better_than(best.config, device) { next } else { best })
        .map(|value| value.config)
}

/// The part of the graph that is in a loop or leads into one. It is what remains when resources that load nothing more
/// are taken away, again and again.
fn endless(mut graph: Graph) -> Graph {
    let mut holders: HashMap<ResId, Vec<ResId>> = HashMap::default();
    let mut ways_on: HashMap<ResId, usize> = HashMap::default();
    for (&id, targets) in &graph {
        for &target in targets.iter().filter(|target| graph.contains_key(target)) {
            holders.entry(target).or_default().push(id);
            *ways_on.entry(id).or_default() += 1;
        }
    }
    let mut ends: Vec<ResId> = graph.keys().copied().filter(|id| !ways_on.contains_key(id)).collect();
    while let Some(end) = ends.pop() {
        for holder in holders.remove(&end).unwrap_or_default() {
            ways_on.entry(holder).and_modify(|count| *count -= 1);
            if ways_on[&holder] == 0 {
                ends.push(holder);
            }
        }
    }
    let is_endless = |id: &ResId| ways_on.get(id).is_some_and(|&count| count > 0);
    graph.retain(|id, _| is_endless(id));
    graph.values_mut().for_each(|targets| targets.retain(is_endless));
    graph
}

/// The loops that are found by following each resource's first reference. Each is listed from its lowest id.
fn cycles(endless: &Graph) -> Vec<Vec<ResId>> {
    let (mut visited, mut cycles) = (IndexSet::new(), Vec::new());
    for &start in endless.keys() {
        let (before, mut id) = (visited.len(), start);
        while visited.insert(id) {
            id = endless[&id][0];
        }
        if let Some(first) = visited.get_index_of(&id).filter(|&first| first >= before) {
            let mut cycle: Vec<ResId> = visited[first..].iter().copied().collect();
            let lowest = (0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap_or(0);
            cycle.rotate_left(lowest);
            cycles.push(cycle);
        }
    }
    cycles
}
