//! What the map and the rank let through, and what they do not.

use machines::design::{Ending, Hunt};
use machines::hypervisor::{Config, Guests, System, Virtualization};
use machines::mutation::Correct;
use refine_runtime::{Check, Choices, Monitor, Violation, ViolationKind};

use crate::{WORDS, design};

fn default_system() -> System {
    System::new(&Config::mixed(3, WORDS).unwrap(), Correct)
}

/// Runs the default system, with `faulty` in place of step number `at`, which must fail.
fn fails_at(at: u64, faulty: impl FnOnce(&mut System)) -> Violation {
    let mut system = default_system();
    let mut monitor = Monitor::new(Virtualization, &system).unwrap();
    for _ in 1..at {
        system.step();
        monitor.observe(&system).unwrap();
    }
    faulty(&mut system);
    let violation = monitor.observe(&system).expect_err("the faulty step passed");
    assert_eq!(violation.step(), at);
    violation
}

/// The numbers of the steps in which the hypervisor runs, among the first `steps`.
fn hypervisor_steps(steps: u64) -> Vec<u64> {
    let mut system = default_system();
    let pending = |_: &u64| {
        let pending = system.host.pending.is_some();
        system.step();
        pending
    };
    (1..=steps).filter(pending).collect()
}

#[test]
fn ten_thousand_random_guest_sets_pass() {
    let design = design();
    let findings = design.search(&Hunt::new(&*design, 0)).unwrap();
    assert!(matches!(findings.ending, Ending::Holds), "{:?}", findings.ending);
    assert_eq!(findings.cases, Some(10_000));
    assert!(!findings.situations.is_empty());
    assert!(findings.situations.iter().all(|(_, count)| *count > 1_000), "{findings:?}");
}

#[test]
fn any_number_of_guests_of_any_size_pass() {
    for (guests, words) in [(1, WORDS), (2, WORDS + 256), (40, WORDS), (2, 1 << 24)] {
        let config = Config::mixed(guests, words).unwrap();
        let check = Check::new(Virtualization, System::new(&config, Correct));
        check.spec_start(Guests::new(&config)).steps(50_000).assert();
    }
    for seed in 0..50 {
        let config = Config::random(&mut Choices::from_seed(seed), 2, 1 << 17).unwrap();
        Check::new(Virtualization, System::new(&config, Correct)).steps(500).assert();
    }
}

#[test]
fn the_default_program_keeps_the_hypervisor_busy() {
    let steps = hypervisor_steps(200_000);
    let late = steps.iter().filter(|&&step| step > 100_000).count();
    assert!(late > 3_000, "{late} exits in 100,000 steps");

    let report = Check::new(Virtualization, default_system()).steps(199_999).assert();
    assert_eq!(report.stutters(), steps.len() as u64, "each exit is one stutter");
}

#[test]
fn the_rank_catches_a_hypervisor_that_never_resumes_its_guest() {
    for step in hypervisor_steps(1_000).into_iter().step_by(5) {
        assert_eq!(fails_at(step, |_| {}).kind(), ViolationKind::Liveness);
    }
}

#[test]
fn the_rank_catches_a_hypervisor_that_retries_for_ever() {
    let violation = fails_at(hypervisor_steps(100)[0], |system| {
        system.host.pcs = system.host.epcs;
        system.host.pending = None;
    });
    assert_eq!(violation.kind(), ViolationKind::Liveness);
}

#[test]
fn a_stray_write_into_a_sleeping_guest_is_caught_in_its_step() {
    // Among these steps are yields, and rebuilds that write many cells of host memory.
    let steps = hypervisor_steps(4_000).into_iter().step_by(3);
    for (step, address) in steps.zip([0, 1234, WORDS - 1].into_iter().cycle()) {
        let mut victim = 0;
        let violation = fails_at(step, |system| {
            victim = (system.current + 2) % 3;
            system.step();
            system.memory[system.pcbs[victim].layout.origin as usize + address] ^= 1;
        });
        assert_eq!(violation.kind(), ViolationKind::Safety);
        let paths: Vec<_> = violation.differences().iter().map(|cell| cell.path()).collect();
        assert_eq!(paths, [format!("guests[{victim}].memory[{address}]")]);
    }
}

#[test]
fn a_stray_write_into_a_sleeping_guests_registers_is_caught_in_its_step() {
    let strays: [fn(&mut System); 3] = [
        |system| system.pcbs[2].pcs.pc += 1,
        |system| system.pcbs[2].regs[7] += 1,
        |system| system.pcbs[2].special[9] += 1,
    ];
    for stray in strays {
        let violation = fails_at(hypervisor_steps(100)[3], |system| {
            system.step();
            stray(system);
        });
        assert_eq!(violation.kind(), ViolationKind::Safety);
    }
}
