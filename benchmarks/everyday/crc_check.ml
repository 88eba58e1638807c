(* A four-bit checksum over one byte, on a line that flips each bit now and then. *)
let polynomial = 0b10011

let crc bits value =
  let r = ref (value lsl 4) in
  for i = bits + 3 downto 4 do
    if (!r lsr i) land 1 = 1 then r := !r lxor (polynomial lsl (i - 4))
  done;
  !r land 0xF

let noise width = List.init width (fun i -> if flip 0.1 then 1 lsl i else 0) |> List.fold_left ( lor ) 0

let main () =
  let payload = Char.code 'k' in
  let sent = (payload lsl 4) lor crc 8 payload in
  let received = sent lxor noise 12 in
  if received <> sent && crc 8 (received lsr 4) = received land 0xF then emit "undetected"
