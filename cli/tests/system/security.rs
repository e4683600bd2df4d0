//! Strangers on the same host.

use std::os::unix::fs::PermissionsExt;

use slelab_proto::campaigns_client::CampaignsClient;
use slelab_proto::{BackupRequest, CampaignName, StatusRequest, SubmitRequest};
use slelab_shared::access::{Access, Token};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

use crate::harness::peer::{Peer, hello};
use crate::harness::{Lab, percolation};

#[tokio::test]
async fn every_call_but_the_health_check_needs_its_token() {
    let lab = Lab::with(&percolation(10));
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let access = lab.access();
    let channel = access.connect().await.unwrap();
    let health =
        HealthClient::new(channel.clone()).check(HealthCheckRequest::default()).await.unwrap();
    assert_eq!(health.into_inner().status(), ServingStatus::Serving);
    let bare = CampaignsClient::new(channel.clone()).status(StatusRequest::default()).await;
    assert_eq!(bare.unwrap_err().code(), Code::Unauthenticated);

    let stranger = Token("0".repeat(64));
    for (token, expected) in
        [(&stranger, Code::Unauthenticated), (&access.worker_token, Code::PermissionDenied)]
    {
        let mut client = CampaignsClient::new(token.authorise(channel.clone()));
        let name = CampaignName { campaign: "c".to_owned() };
        let codes = [
            client.submit(SubmitRequest { toml: percolation(20) }).await.unwrap_err().code(),
            client.cancel(name.clone()).await.unwrap_err().code(),
            client.delete(name).await.unwrap_err().code(),
            client.backup(BackupRequest {}).await.unwrap_err().code(),
        ];
        assert_eq!(codes, [expected; 4]);
    }
    let intruder =
        Peer::join(&Access { worker_token: stranger.clone(), ..access.clone() }, hello()).await;
    assert_eq!(intruder.err().unwrap().code(), Code::Unauthenticated);
    assert_eq!(
        (&lab.status()["state"], &lab.status()["jobs"][0]["wanted"]),
        (&"running".into(), &10.into())
    );

    let list = || {
        let message_request = Some(MessageRequest::ListServices(String::new()));
        tokio_stream::once(ServerReflectionRequest { host: String::new(), message_request })
    };
    let refused = ServerReflectionClient::new(stranger.authorise(channel.clone()))
        .server_reflection_info(list())
        .await;
    assert_eq!(refused.unwrap_err().code(), Code::Unauthenticated);
    let mut reflection =
        ServerReflectionClient::new(access.client_token.unwrap().authorise(channel));
    let services =
        reflection.server_reflection_info(list()).await.unwrap().into_inner().message().await;
    let services = format!("{services:?}");
    assert!(services.contains("slelab.v1.Campaigns") && services.contains("slelab.v1.Laws"));
}

#[tokio::test]
async fn a_coordinator_with_another_certificate_is_not_trusted() {
    let (ours, theirs) = (Lab::new(), Lab::new());
    let _coordinators = [ours.coordinator(""), theirs.coordinator("")];
    let misled = Access { addresses: theirs.access().addresses, ..ours.access() };
    assert!(misled.connect().await.unwrap_err().to_string().contains("certificate"));
}

#[test]
fn secrets_are_the_owners_alone_survive_a_restart_and_stay_out_of_the_logs() {
    let lab = Lab::with(&percolation(10));
    lab.coordinator("").stop();
    let first = lab.access();
    let coordinator = lab.coordinator("--log debug");
    let worker = lab.spawn("worker --threads 1 --log debug");
    let status = lab.ok("submit c.toml --wait") + &lab.ok("status --json");
    assert_eq!(Access { addresses: Vec::new(), ..lab.access() }, first);

    for file in ["", "access.json", "worker-access.json", "read-access.json", "tls-key.pem"] {
        let mode = lab.path("slelab-store").join(file).metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{file}");
    }
    let client_token = first.client_token.unwrap().0;
    let shown = coordinator.log() + &worker.log() + &status;
    assert!(
        shown.contains("leased")
            && !shown.contains(&client_token)
            && !shown.contains(&first.worker_token.0)
    );
    assert!(!lab.read("slelab-store/worker-access.json").contains(&client_token));
}
