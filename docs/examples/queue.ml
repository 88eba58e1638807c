let rec drain queue =
  if queue > 0 then begin
    reward 1.;
    if choose () then drain (if flip 0.75 then queue - 1 else queue + 1)
    else drain (if flip 0.8 then queue - 1 else queue + 2)
  end

let main n = drain n
