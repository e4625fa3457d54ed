//! The fault run: two nodes and a NATS cluster under mixed load, while their parts are broken in an order
//! that a seed decides. `scripts/faults` runs more seeds than the suite does.

mod checks;
mod load;
mod rig;
mod schedule;

use std::time::Instant;

use load::Load;
use rig::Rig;
use schedule::Schedule;

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn the_record_holds_while_parts_break() {
    for seed in std::env::var("FAULT_SEEDS").as_deref().unwrap_or("1").split_whitespace() {
        let (seed, started) = (seed.parse().unwrap(), Instant::now());
        let schedule = Schedule::from_seed(seed);
        println!("seed {seed}: {schedule}");

        let mut rig = Rig::start().await;
        let load = Load::start(&rig, seed).await;
        schedule.run(&mut rig, &load).await;
        let history = load.stop().await;
        let checked = checks::all(&rig, &history).await;
        println!("seed {seed} holds after {:.0?}: {checked}", started.elapsed());
    }
}
