use serde_json::json;

use super::access::{Desk, status};
use crate::harness::Setup;

#[test]
fn the_roster_page_shows_cads_overrides_and_a_supervisor_drops_them() {
    let gateway = Setup::new().roster("Unit,Radio,<b>Station\nMedic 21,1021,North\n").start();
    gateway.cad(json!({"type": "roster_unit", "unit": "Medic <77>", "radio_id": "0077"}));
    let [eco, qa, supervisor] = ["eco", "qa", "supervisor"].map(|it| Desk::logged_in(&gateway, it));
    assert_eq!(status(eco.get("/roster")), 403);
    let page = qa.text("/roster");
    assert!(page.contains("CAD added it, with the radio 0077.") && page.contains("Station"));
    assert!(!page.contains("<77>") && !page.contains("<b>Station") && !page.contains("Follow the"));

    let drop = |desk: &Desk, csrf: &str| {
        status(desk.post("/roster").form(&[("csrf", csrf), ("unit", "Medic <77>")]))
    };
    assert_eq!([drop(&qa, &qa.csrf()), drop(&supervisor, "")], [403, 403]);
    assert_eq!([(); 2].map(|()| drop(&supervisor, &supervisor.csrf())), [200, 404]);
    assert_eq!(gateway.get_json("/api/v1/roster").as_array().unwrap().len(), 1);
    let dropped = gateway.wait_for_event("roster.changed", |it| it["data"]["removed"] == true);
    assert_eq!(dropped["data"]["by"], "supervisor");
}
