(* One round of a Raft election among three servers, over a lossy network. *)
type role = Follower | Candidate of { mutable votes : int } | Leader

type server = { id : int; mutable role : role; mutable voted_for : int option }

let servers = Array.init 3 (fun id -> { id; role = Follower; voted_for = None })
let majority = (Array.length servers / 2) + 1

let request_vote ~from peer =
  match peer.voted_for with
  | None -> peer.voted_for <- Some from.id; true
  | Some id -> id = from.id

let campaign s =
  s.role <- Candidate { votes = 1 };
  s.voted_for <- Some s.id;
  servers |> Array.iter (fun peer ->
    if peer != s && flip 0.8 && request_vote ~from:s peer then
      match s.role with
      | Candidate c ->
        c.votes <- c.votes + 1;
        if c.votes >= majority then (s.role <- Leader; emit "leader")
      | Follower | Leader -> ())

let main () =
  let timed_out = List.filter (fun _ -> Random.bool ()) (Array.to_list servers) in
  List.iter (fun s -> s.voted_for <- Some s.id) timed_out;
  List.iter campaign timed_out
