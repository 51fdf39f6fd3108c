//! Plan registers, bar lists, their cells, and plan keys.

use super::new_repository;
use crate::project::plans::importing::{PlanKey, dates, number_format, positions};
use crate::{DateOrder, Error, Hyphen, Indexer, PlanFilter, Result, Warnings};

/// Adds a CSV register or a BVBS bar list, and asserts that each plan version in it is stored.
pub fn register(bytes: &[u8]) -> Result<()> {
    let (repository, folder) = new_repository();
    let path = folder.path().join("register.csv");
    std::fs::write(&path, bytes).unwrap();
    let indexed = repository.plans().add(&[path], &Indexer::new(), &mut Warnings::new())?;
    let all = PlanFilter { all_versions: true, ..PlanFilter::default() };
    let plans = repository.plans().list(&all).expect("the register is readable");
    for read in indexed {
        let plan = plans.iter().find(|plan| plan.number == read.plan);
        let has_index = plan.is_some_and(|p| p.versions.iter().any(|v| v.index == read.index));
        assert!(has_index, "a version is lost: {read:?} is not in {plans:?}");
    }
    Ok(())
}

/// Parses one cell as a spreadsheet's number format, as a date and as positions.
pub fn cell(bytes: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(bytes);
    for number in [0.0, 7.0, 10.25, 1e300] {
        number_format::show(number, &text);
    }
    for order in [None, Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst)] {
        if let Ok(date) = dates::parse(&text, order) {
            assert_eq!(dates::parse(&date, None).as_ref(), Ok(&date));
        }
    }
    for hyphen in [None, Some(Hyphen::Text), Some(Hyphen::Range)] {
        let found = positions::parse(&text, hyphen).map_err(Error::syntax)?;
        assert!(found.all.iter().all(|position| !position.is_empty()), "a position is empty");
    }
    Ok(())
}

/// Parses a plan key from the first line, and reads each further line as a file name with it.
/// Asserts that every field but the plan number is a part of the name.
pub fn key(bytes: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(bytes);
    let mut lines = text.lines();
    let key = PlanKey::new(lines.next().unwrap_or_default())?;
    for name in lines {
        let fields = key.read(name).map_err(Error::syntax)?;
        let made_up = fields.iter().filter(|(_, value)| !name.contains(value));
        assert!(made_up.count() <= 1, "{name} does not say {fields:?}");
    }
    Ok(())
}
