//! The port that a feed arrives at.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use socket2::{Domain, Socket, Type};

/// Room for a burst, in bytes. The system may grant less.
const RECEIVE_BUFFER: usize = 4 << 20;

/// Opens a socket that never blocks, and joins the group if `address` is a multicast one.
///
/// An error says what is wrong and how to mend it.
pub fn listen(address: SocketAddr) -> Result<UdpSocket, String> {
    let socket = bind(address).map_err(|cause| {
        format!("{cause}. Use an address of this machine, and a port that nothing else has")
    })?;
    let joined = match address {
        _ if !address.ip().is_multicast() => Ok(()),
        SocketAddr::V4(group) => socket.join_multicast_v4(group.ip(), &Ipv4Addr::UNSPECIFIED),
        SocketAddr::V6(group) => socket.join_multicast_v6(group.ip(), group.scope_id()),
    };
    let group = address.ip();
    joined.map_err(|cause| format!("{cause}. Give this machine a route to the group {group}"))?;
    Ok(socket)
}

fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    // Every listener gets a copy of a group's packets. On a unicast port, one would take them all.
    socket.set_reuse_address(address.ip().is_multicast())?;
    // Some systems refuse a size above their limit, and their usual size works.
    let _ = socket.set_recv_buffer_size(RECEIVE_BUFFER);
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    Ok(socket.into())
}
